import { Section } from "@millrace/codec";
import type { NodeOf, WaitsForTime } from "@millrace/shared";
import type { ShardBatch, WaitingOperator } from "./shard-batch.js";

/** The index of the parent that gives the rows. A shard gets all of its records before any event. */
const ROWS = 0;

export function joinLatest(node: NodeOf<"joinLatest">, shard: ShardBatch): WaitingOperator {
  return (node.time as WaitsForTime).timedInputs.includes(ROWS) ? new JoinAtEventTime(shard) : new JoinAtOnce(shard);
}

/** Each key has one row, and an event is joined with it as soon as it comes. */
class JoinAtOnce implements WaitingOperator {
  constructor(private readonly shard: ShardBatch) {}

  add(value: unknown, time: number, input: number): void {
    const { entries } = this.shard;
    if (input !== ROWS) {
      const row = entries.find(Section.row, 0);
      this.shard.emitPair([value, row >= 0 ? entries.copy(row) : undefined], time);
    } else if (value === undefined) {
      entries.unmark(Section.row, 0);
    } else {
      entries.set(entries.open(Section.row, 0), value);
    }
  }

  fire(): void {}

  counts(): { records: number } {
    return { records: this.shard.entries.count(Section.row) };
  }
}

/**
 * An event waits until the watermark has passed it, since a row for its time may come until then. A key keeps the row
 * that is in force at the watermark, and all later ones.
 */
class JoinAtEventTime implements WaitingOperator {
  constructor(private readonly shard: ShardBatch) {}

  add(value: unknown, time: number, input: number): void {
    const { entries, before } = this.shard;
    if (input === ROWS) {
      entries.set(entries.open(Section.row, time), value);
      entries.mark(Section.expire, time);
    } else if (time < before && entries.lastAtOrBefore(Section.row, time) < 0) {
      // The row that was in force then may have been forgotten, and joining with any other would be wrong.
      this.shard.late(value);
    } else {
      entries.append(Section.waiting, time, value);
    }
  }

  fire(section: Section, time: number, event: unknown): void {
    const { entries } = this.shard;
    const inForce = entries.lastAtOrBefore(Section.row, time);
    const row = inForce >= 0 ? entries.copy(inForce) : undefined;
    if (section === Section.waiting) return this.shard.emitPair([event, row], time);
    this.forgetUpTo(row === undefined ? time : time - 1);
    // A late row may be older than the one in force, whose own turn to clear up has passed.
    const current = entries.lastAtOrBefore(Section.row, this.shard.before - 1);
    if (current >= 0 && entries.timeOf(current) > time) entries.mark(Section.expire, entries.timeOf(current));
  }

  findOpen(): void {
    const { entries } = this.shard;
    for (const id of entries.all(Section.waiting)) this.shard.mustReach(entries.timeOf(id) + 1, entries.timeOf(id));
  }

  counts(): { records: number } {
    return { records: this.shard.entries.count(Section.row) + this.shard.entries.count(Section.waiting) };
  }

  private forgetUpTo(time: number): void {
    const { entries } = this.shard;
    for (const id of entries.between(Section.row, -Infinity, time)) entries.remove(id);
  }
}
