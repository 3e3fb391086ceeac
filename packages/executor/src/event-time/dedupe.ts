import { Section } from "@millrace/codec";
import type { NodeOf } from "@millrace/shared";
import type { ShardBatch, WaitingOperator } from "./shard-batch.js";

/**
 * Lets the first record of each id through. A record is a duplicate if its time is below the time until which its id is
 * remembered. It does not matter whether the id has been cleared away yet, so where batches are cut does not either.
 */
export class Dedupe implements WaitingOperator {
  constructor(
    private readonly node: NodeOf<"dedupe">,
    private readonly shard: ShardBatch,
  ) {}

  add(record: unknown, time: number): void {
    const { entries } = this.shard;
    const seen = entries.open(Section.seen, 0);
    if (entries.has(seen)) {
      const until = entries.get(seen) as number;
      if (time < until) return;
      entries.unmark(Section.expire, until - 1);
    }
    entries.set(seen, time + this.node.withinMs);
    entries.mark(Section.expire, time + this.node.withinMs - 1);
    this.shard.emit(record, time);
  }

  fire(): void {
    this.shard.entries.unmark(Section.seen, 0);
  }

  counts(): { records: number } {
    return { records: this.shard.entries.count(Section.expire) };
  }
}
