import type { ManifestWriter } from "./manifest-writer.js";

/** Orphans are rare, so the store need not be searched for them often. */
const COLLECT_EVERY_MS = 30_000;

/**
 * Decides when to delete the blobs that the manifest does not name. A failed attempt leaves such orphans, and so does a
 * commit that drops blobs while a reader, such as `state export`, has them pinned.
 */
export class OrphanBlobs {
  private collectAt = 0;
  private failedAttemptsOfBatch = 0;

  constructor(private readonly manifest: ManifestWriter) {}

  attemptEnded(failed: boolean): void {
    this.failedAttemptsOfBatch = failed ? this.failedAttemptsOfBatch + 1 : 0;
    if (failed) this.collectAt = 0;
  }

  /** Call it between batches, since the blobs of a running attempt look like orphans too. */
  async collectIfDue(): Promise<void> {
    if (performance.now() < this.collectAt) return;
    this.collectAt = performance.now() + COLLECT_EVERY_MS;
    await this.manifest.collect();
  }

  /**
   * Whether a batch keeps failing, perhaps because its failed attempts have filled the store. One failure is not
   * enough to tell: it usually means that an executor died, and then the next attempt should start at once.
   */
  get mayFillStore(): boolean {
    return this.failedAttemptsOfBatch > 1;
  }
}
