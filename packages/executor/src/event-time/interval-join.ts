import { Section } from "@millrace/codec";
import type { IntervalJoinSettings } from "@millrace/shared";
import type { ShardBatch, WaitingOperator } from "./shard-batch.js";

type Kept = [matched: boolean, value: unknown];

interface Side {
  readonly section: Section;
  readonly otherSection: Section;
  /** A record of this side matches those of the other whose time is this much later. */
  readonly fromMs: number;
  readonly toMs: number;
  readonly emitsUnmatched: boolean;
  pair(own: unknown, other: unknown): [left: unknown, right: unknown];
}

/**
 * Joins two streams by key and time. Each record is matched with the kept records of the other side, and is then kept
 * itself, until the watermark has passed the latest time that could still match it.
 */
export class IntervalJoin implements WaitingOperator {
  private readonly sides: readonly [left: Side, right: Side];

  constructor(
    { fromMs, toMs, keepsLeft, keepsRight }: IntervalJoinSettings,
    private readonly shard: ShardBatch,
  ) {
    const { left, right } = Section;
    this.sides = [
      {
        section: left,
        otherSection: right,
        fromMs,
        toMs,
        emitsUnmatched: keepsLeft,
        pair: (own, other) => [own, other],
      },
      {
        section: right,
        otherSection: left,
        fromMs: -toMs,
        toMs: -fromMs,
        emitsUnmatched: keepsRight,
        pair: (own, other) => [other, own],
      },
    ];
  }

  add(value: unknown, time: number, input: number): void {
    const { shard } = this;
    const { entries } = shard;
    if (time < shard.before) return shard.late(value);
    const side = this.sides[input]!;
    const matches = entries.between(side.otherSection, time + side.fromMs, time + side.toMs);
    const own = entries.append(side.section, time, [matches.length > 0, value] satisfies Kept);
    entries.mark(Section.close, time + side.toMs);
    for (const id of matches) {
      // Each result gets copies, since the next operator may change them in place.
      const [matched, other] = entries.copy(id) as Kept;
      if (!matched && this.sides[1 - input]!.emitsUnmatched) (entries.get(id) as Kept)[0] = true;
      shard.emitPair(side.pair((entries.copy(own) as Kept)[1], other), Math.max(time, entries.timeOf(id)));
    }
  }

  fire(_section: Section, time: number): void {
    const { entries } = this.shard;
    for (const side of this.sides) {
      for (const id of entries.between(side.section, -Infinity, time - side.toMs)) {
        const [matched, value] = side.emitsUnmatched ? (entries.copy(id) as Kept) : [true];
        if (!matched) this.shard.emitPair(side.pair(value, undefined), entries.timeOf(id));
        entries.remove(id);
      }
    }
  }

  findOpen(): void {
    const { entries } = this.shard;
    for (const side of this.sides.filter(({ emitsUnmatched }) => emitsUnmatched)) {
      for (const id of entries.all(side.section)) {
        const time = entries.timeOf(id);
        if (!(entries.copy(id) as Kept)[0]) this.shard.mustReach(time + side.toMs + 1, time);
      }
    }
  }

  counts(): { records: number } {
    return { records: this.shard.entries.count(Section.left) + this.shard.entries.count(Section.right) };
  }
}
