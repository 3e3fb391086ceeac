import { Section } from "@millrace/codec";
import { operatorFailure, preview, type Origin } from "@millrace/shared";
import type { Task } from "../operators/task.js";
import type { ShardBatch, WaitingOperator } from "./shard-batch.js";

/** Takes one shard of an operator through a batch: first its records, and then all that has come due, in time order. */
export class ShardRun {
  /** A flush forgets nothing, since its watermark may not stay. These entries are put back, for the next batch. */
  private readonly postponed: number[] = [];

  constructor(
    private readonly origin: Origin,
    private readonly task: Task,
    readonly shard: ShardBatch,
    readonly operator: WaitingOperator,
  ) {}

  /** `before` and `after` are the watermarks on either side of the batch. */
  addRecords(before: number, after: number): void {
    const { shard, operator } = this;
    // After a flush or an upgrade, the watermark may have risen without this operator having seen it.
    shard.after = before;
    this.fireDue(() => before, false);
    Object.assign(shard, { before, after });
    for (const block of this.task.blocks) {
      const { input } = block;
      const times = block.timeColumn();
      const reader = block.read(this.task.context.codec);
      try {
        for (let index = 0; reader.next(); index++) {
          shard.entries.select(reader.words, reader.at, reader.length);
          operator.add(reader.value(), times ? times[index]! : shard.batchTime, input);
        }
      } catch (thrown) {
        throw operatorFailure(this.origin, thrown, `the record ${preview([reader.key(), reader.value()])}`);
      }
    }
    operator.afterRecords?.();
  }

  /** In a flush: closes all that this shard has open, and so finds out how far the watermark must move for it. */
  closeAll(): void {
    const { shard } = this;
    this.operator.findOpen?.();
    this.fireDue(() => Math.max(shard.after, shard.closesAll));
  }

  finish(watermark: number): void {
    const { shard } = this;
    shard.after = watermark;
    this.fireDue(() => watermark);
    this.forSelectedKey(() => this.operator.afterTimers?.());
    for (const id of this.postponed) shard.entries.set(id, 0);
  }

  private fireDue(watermark: () => number, flushing = this.shard.flushTrustsUntil !== undefined): void {
    const { entries } = this.shard;
    this.forSelectedKey(() => {
      for (let id = entries.nextDue(watermark()); id >= 0; id = entries.nextDue(watermark())) {
        const section = entries.sectionOf(id);
        entries.selectOwnerOf(id);
        const value = entries.copy(id);
        entries.remove(id);
        if (section === Section.expire && flushing) this.postponed.push(id);
        else this.operator.fire(section, entries.timeOf(id), value);
      }
    });
  }

  private forSelectedKey(work: () => void): void {
    try {
      work();
    } catch (thrown) {
      throw operatorFailure(this.origin, thrown, `the key ${preview(this.shard.entries.key())}`);
    }
  }
}
