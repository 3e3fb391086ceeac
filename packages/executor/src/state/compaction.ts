import type { StateBlob } from "@millrace/shared";

/** A shard asks for a base once its chain is this many times its live state. */
const CHAIN_RATIO = 1.75;
/** Beyond this a shard compacts whatever the others have spent. */
const URGENT_RATIO = 2.5;
/** Enough that shards which all ask at once have each had their turn before any becomes urgent. */
const CREDIT_PER_DELTA_BYTE = 1.5;
/** A base this small costs no more than any other blob. */
const FREE_BASE_BYTES = 16 * 1024;
/** Shards join runs of different lengths, or they would all do it in the same batch. */
const JOIN_COUNT = { least: 24, spread: 16 };
const JOIN_BYTES = 2 * 1024 * 1024;

/**
 * Decides, over one attempt on one executor, which shards write a base in place of a delta. Bases are paid for by the
 * deltas written beside them, so shards that fill up together still compact in turn. The last one may overdraw.
 */
export class CompactionBudget {
  private creditBytes = 0;

  allowsBase(chain: readonly StateBlob[], deltaBytes: number, liveBytes: number): boolean {
    this.creditBytes += deltaBytes * CREDIT_PER_DELTA_BYTE;
    const ratio = (totalBytes(chain) + deltaBytes) / liveBytes;
    if (ratio <= CHAIN_RATIO) return false;
    if (liveBytes <= FREE_BASE_BYTES) return true;
    if (this.creditBytes <= 0 && ratio <= URGENT_RATIO) return false;
    this.creditBytes -= liveBytes;
    return true;
  }
}

/**
 * The blobs at the chain's end that should be joined with the next delta, if any. Small changes to a large shard take
 * thousands of batches to call for a base; joining keeps the chain short meanwhile, at a cost that follows the changes.
 */
export function joinable<Blob extends StateBlob>(chain: readonly Blob[], deltaBytes: number, shard: number): Blob[] {
  const count = JOIN_COUNT.least + (shard % JOIN_COUNT.spread);
  const tail = chain.slice(1 - count);
  const level = tail[0]?.level ?? -1;
  const alike = tail.length === count - 1 && level >= 0 && tail.every((blob) => blob.level === level);
  return alike && totalBytes(tail) + deltaBytes <= JOIN_BYTES ? tail : [];
}

function totalBytes(blobs: readonly StateBlob[]): number {
  return blobs.reduce((sum, blob) => sum + blob.bytes, 0);
}
