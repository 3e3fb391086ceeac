import type { Section } from "@millrace/codec";
import type { TimeCounts } from "@millrace/shared";
import type { KeyedEntries } from "@millrace/state";

/** What one operator does on one shard. Before each call, the key that the call is about has been selected. */
export interface WaitingOperator {
  /** Takes a record of the parent with the index `input`. */
  add(value: unknown, time: number, input: number): void;
  afterRecords?(): void;
  /** An entry has come due, and has been removed. `value` is what it held. */
  fire(section: Section, time: number, value: unknown): void;
  afterTimers?(): void;
  /** For a flush: calls `ShardBatch.mustReach` for all that is open. */
  findOpen?(): void;
  /** What it holds now. */
  counts(): Partial<Omit<TimeCounts, "late">>;
}

/** One batch on one shard of an operator that waits for time: its entries, its watermarks and its results. */
export class ShardBatch {
  readonly results: unknown[] = [];
  readonly resultTimes: number[] = [];
  readonly lateRecords: unknown[] = [];
  /** The watermark of the last commit, against which records are judged. */
  before = -Infinity;
  /** The watermark after this batch. What lies below it is due. */
  after = -Infinity;
  /** In a flush: the watermark that closes all that is open, and the one that does so without the times too far ahead. */
  closesAll = -Infinity;
  flushedTo = -Infinity;

  /** `flushTrustsUntil` is set in a flush. It is the latest time that may move the watermark. */
  constructor(
    readonly entries: KeyedEntries,
    readonly batchTime: number,
    readonly isTimed: boolean,
    readonly flushTrustsUntil: number | undefined,
  ) {}

  emit(result: unknown, time: number): void {
    this.results.push(result);
    this.resultTimes.push(time);
  }

  /** Emits `[key, value]` for the selected key. */
  emitPair(value: unknown, time: number): void {
    this.emit([this.entries.key(), value], time);
  }

  /** Sends a record of the selected key to `late()`. */
  late(value: unknown): void {
    this.lateRecords.push([this.entries.key(), value]);
  }

  /**
   * In a flush: something that dates from `time` closes at this watermark. If that time came from a wrong clock, it is
   * closed all the same, but the watermark does not stay there: the resumed job would find every record late.
   */
  mustReach(watermark: number, time: number): void {
    if (this.flushTrustsUntil === undefined) return;
    this.closesAll = Math.max(this.closesAll, watermark);
    if (time <= this.flushTrustsUntil) this.flushedTo = Math.max(this.flushedTo, watermark);
  }
}
