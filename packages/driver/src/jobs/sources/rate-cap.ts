import type { Cursor, Json, Quota, RangeLanes, SourceRange } from "@millrace/shared";

/**
 * A source's range as it is stored in a plan. A source plans in bytes, but `maxRate` counts records, so the range of a
 * source with a `maxRate` is spread over several batches. In each of them one task reads until it has its quota of
 * records, and the commit stores the remainder of the range for the next batch.
 */
export interface PlannedRange extends SourceRange {
  readonly quota?: Quota;
  readonly lanes?: RangeLanes;
  /** The records that earlier batches took of this range. */
  readonly taken?: number;
}

/** What is left of a range after a batch has read up to `cursor`, if anything is. */
export function remainderOf(range: PlannedRange, cursor: Cursor): PlannedRange | undefined {
  if (cursor.split === range.splits.length) return undefined;
  const taken = (range.taken ?? 0) + cursor.taken;
  return { ...withSplits(range, (index) => index >= cursor.split), quota: { skip: cursor.skip, take: 0 }, taken };
}

/** Leaves out the splits whose input no longer exists. The records to skip belong to the first split, and go with it. */
export async function withoutGoneSplits(
  remainder: PlannedRange,
  isGone: (split: Json) => Promise<boolean>,
): Promise<PlannedRange> {
  const gone: boolean[] = [];
  for (const split of remainder.splits) gone.push(await isGone(split));
  const kept = withSplits(remainder, (index) => !gone[index]);
  return { ...kept, quota: kept.splits[0] === remainder.splits[0] ? remainder.quota : { skip: 0, take: 0 } };
}

function withSplits(range: PlannedRange, keep: (index: number) => boolean): PlannedRange {
  const kept = range.splits.map((_, index) => keep(index));
  const only = <T>(items: readonly T[]): T[] => items.filter((_, index) => kept[index]);
  return {
    ...range,
    splits: only(range.splits),
    lanes: range.lanes && { ...range.lanes, ofSplits: only(range.lanes.ofSplits) },
  };
}

/**
 * How many batches a range should last. The last batch of a range is seldom full, so short ranges would stay below
 * `maxRate`. But a source measures its lag only when it plans a range, so long ones would leave that figure stale.
 */
const BATCHES_PER_RANGE = 20;
/** The size that a record is taken to have until a range has been read. */
const FIRST_RECORD_BYTES = 200;

/** Turns a source's `maxRate` into quotas and budgets. */
export class RateCap {
  private readonly perBatch: number;
  private recordBytes = FIRST_RECORD_BYTES;

  constructor(recordsPerSecond: number, intervalMs: number) {
    this.perBatch = Math.min((recordsPerSecond * intervalMs) / 1000, Number.MAX_SAFE_INTEGER);
  }

  /** How many records the batch with this id may read. Fractions add up, so a rate below one record a batch works too. */
  recordsFor(batch: number): number {
    const fraction = this.perBatch % 1;
    return Math.floor(this.perBatch) + Math.floor(fraction * batch) - Math.floor(fraction * (batch - 1));
  }

  /** How many bytes to ask the source for. */
  budget(mostBytes: number): number {
    return Math.min(mostBytes, Math.ceil(Math.max(1, this.perBatch) * BATCHES_PER_RANGE * this.recordBytes));
  }

  observe(bytes: number, records: number): void {
    this.recordBytes = Math.max(1, bytes / records);
  }

  /** Estimates the unread bytes of a range. It never gives zero, which would mean that the job has caught up. */
  bytesLeft({ bytes, taken = 0 }: PlannedRange): number {
    return Math.ceil(Math.max(bytes - taken * this.recordBytes, bytes / (taken + 1)));
  }
}
