import type { StateBlob } from "@millrace/shared";

/*
 * In the store, a shard is a chain: a base that holds every key, followed by a delta for each batch that changed it.
 * Two things keep the chain small. Compaction replaces all of it with a new base. Joining replaces its last few deltas
 * with one blob that holds them end to end.
 */

/** The `level` of a base, which is never joined. A delta has level 0, and a joined blob one more than its parts. */
export const BASE_LEVEL = -1;

/** A shard asks to compact once its chain is this many times the size of its current state. */
const CHAIN_RATIO = 1.75;
/** Past this ratio it compacts even if the budget is used up. */
const URGENT_RATIO = 2.5;
/** High enough that when all shards ask at once, each gets its turn before any reaches the urgent ratio. */
const CREDIT_PER_DELTA_BYTE = 1.5;
/** A base this small costs no more to write than a delta, so it needs no credit. */
const FREE_BASE_BYTES = 16 * 1024;
/** How many blobs are joined. The number differs from shard to shard, or all would join in the same batch. */
const JOIN_COUNT = { least: 24, spread: 16 };
/** The largest blob that joining makes. */
const JOIN_BYTES = 2 * 1024 * 1024;

/**
 * Decides which of an executor's shards compact in one attempt. Shards tend to fill up together, and if all compacted
 * at once, that batch would be slow. So each delta earns credit and each base spends it, which makes the shards take
 * turns. Any credit at all is enough for one more base.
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
 * The blobs at the end of the chain that should be joined with the next delta, or none. A large shard that changes
 * slowly compacts only after thousands of batches. Joining keeps its chain short meanwhile, and rewrites only changes.
 */
export function joinable<Blob extends StateBlob>(chain: readonly Blob[], deltaBytes: number, shard: number): Blob[] {
  const count = JOIN_COUNT.least + (shard % JOIN_COUNT.spread);
  const tail = chain.slice(1 - count);
  const level = tail[0]?.level ?? BASE_LEVEL;
  const alike = tail.length === count - 1 && level !== BASE_LEVEL && tail.every((blob) => blob.level === level);
  return alike && totalBytes(tail) + deltaBytes <= JOIN_BYTES ? tail : [];
}

function totalBytes(blobs: readonly StateBlob[]): number {
  return blobs.reduce((sum, blob) => sum + blob.bytes, 0);
}
