import type { Cursor, Json, Quota, SourceRange } from "@millrace/shared";

/**
 * A range as it is stored. Sources plan in bytes and `maxRate` counts records, so a capped range is handed out over
 * several batches: one task reads on until the quota is full, and the commit keeps the rest of the range.
 */
export interface PlannedRange extends SourceRange {
  readonly quota?: Quota;
  /** The records that earlier batches took of this range. */
  readonly taken?: number;
}

/** What is left of a range after a batch has read up to `cursor`, if anything is. */
export function restOf(range: PlannedRange, cursor: Cursor): PlannedRange | undefined {
  if (cursor.split === range.splits.length) return undefined;
  const taken = (range.taken ?? 0) + cursor.taken;
  return { ...range, splits: range.splits.slice(cursor.split), quota: { skip: cursor.skip, take: 0 }, taken };
}

export function pruned(rest: PlannedRange, isGone: (split: Json) => boolean): PlannedRange {
  const splits = rest.splits.filter((split) => !isGone(split));
  return { ...rest, splits, quota: splits[0] === rest.splits[0] ? rest.quota : { skip: 0, take: 0 } };
}

/** A range's last batch is not full, so ranges should be long. Lag is measured between ranges, so not too long. */
const BATCHES_PER_RANGE = 20;
const FIRST_RECORD_BYTES = 200;

/** Turns a source's `maxRate` into quotas and budgets. */
export class RateCap {
  private readonly perBatch: number;
  private recordBytes = FIRST_RECORD_BYTES;

  constructor(recordsPerSecond: number, intervalMs: number) {
    this.perBatch = Math.min((recordsPerSecond * intervalMs) / 1000, Number.MAX_SAFE_INTEGER);
  }

  /** Fractions add up over the batches, so a rate below one record a batch works too. */
  recordsFor(batch: number): number {
    const fraction = this.perBatch % 1;
    return Math.floor(this.perBatch) + Math.floor(fraction * batch) - Math.floor(fraction * (batch - 1));
  }

  budget(mostBytes: number): number {
    return Math.min(mostBytes, Math.ceil(Math.max(1, this.perBatch) * BATCHES_PER_RANGE * this.recordBytes));
  }

  observe(bytes: number, records: number): void {
    this.recordBytes = Math.max(1, bytes / records);
  }

  /** An estimate, which stays above zero. */
  bytesLeft({ bytes, taken = 0 }: PlannedRange): number {
    return Math.ceil(Math.max(bytes - taken * this.recordBytes, bytes / (taken + 1)));
  }
}
