import type { Dispatch, Named, PaneBlob, PaneStorage } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { committedBlobs } from "../state/committed-blobs.js";
import { PaneCache } from "./pane-cache.js";
import type { PaneTree } from "./pane-tree.js";

/** What a tree gains and loses if the attempt is committed. */
interface TreeChange {
  readonly tree: PaneTree;
  readonly position: number;
  /** Unset if the batch had no data for the shard, or if no later emission needs it. */
  readonly partials: Buffer | undefined;
  readonly expiredThrough: number;
}

/**
 * What one job's batch-time windows have in this executor's memory. The store has all of it too, as panes, so whatever
 * is not known to be at the last commit is dropped, and read again when it is needed.
 */
export class OwnedWindows {
  /** The shards that the current attempt gives this executor. */
  ownedShards: readonly number[] = [];
  /** For each reducing window, a tree for each shard. */
  private readonly reducing = new Map<string, { zeroTime: number; trees: Map<number, PaneTree> }>();
  private readonly caches = new Map<string, PaneCache>();
  private mayCache = true;
  private lastCommitId = "";
  private attemptId: string | undefined;
  private pending: TreeChange[] = [];

  constructor(
    private readonly job: string,
    private readonly store: Store,
  ) {}

  get memoryBytes(): number {
    let bytes = this.pending.reduce((sum, { partials }) => sum + (partials?.length ?? 0), 0);
    for (const { trees } of this.reducing.values()) for (const tree of trees.values()) bytes += tree.memoryBytes;
    for (const cache of this.caches.values()) bytes += cache.memoryBytes;
    return bytes;
  }

  /** Takes in the last attempt's batch if it was committed, and drops the trees that are not at the last commit. */
  begin({ attemptId, lastCommitId }: Dispatch, ownedShards: readonly number[]): void {
    if (this.attemptId === lastCommitId) this.pending.forEach(applyChange);
    else if (this.lastCommitId !== lastCommitId) this.reducing.clear();
    for (const { trees } of this.reducing.values()) {
      const owned = new Set(ownedShards);
      for (const shard of trees.keys()) if (!owned.has(shard)) trees.delete(shard);
    }
    this.lastCommitId = lastCommitId;
    this.ownedShards = ownedShards;
    this.attemptId = attemptId;
    this.pending = [];
  }

  /** To be called when the attempt has run all of its tasks. */
  end({ batch }: Dispatch): void {
    for (const cache of this.caches.values()) cache.endBatch(batch.time);
  }

  /** A reducing window's trees, by shard. Their positions count from `zeroTime`, so they are dropped if it changes. */
  treesOf(window: string, zeroTime: number): Map<number, PaneTree> {
    if (this.reducing.get(window)?.zeroTime !== zeroTime) this.reducing.set(window, { zeroTime, trees: new Map() });
    return this.reducing.get(window)!.trees;
  }

  addOnCommit(change: TreeChange): void {
    this.pending.push(change);
  }

  async committedPanes(window: string): Promise<Named<PaneBlob>[]> {
    const panes = await committedBlobs(this.store, this.job, this.lastCommitId, "pane");
    return panes.filter(({ operator }) => operator === window);
  }

  /** Reads panes for a slice. They are kept if the window's next emission will read most of them again. */
  readPanes(window: PaneStorage, names: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const fetch = (wanted: readonly string[]): Promise<(Uint8Array | undefined)[]> =>
      this.store.getBlobs(this.job, wanted);
    if (!this.mayCache || window.incremental || window.slideMs >= window.windowMs) return fetch(names);
    if (!this.caches.has(window.name)) this.caches.set(window.name, new PaneCache(window.slideMs));
    return this.caches.get(window.name)!.read(names, fetch);
  }

  /** Frees the cached panes, and caches no more until the job starts again. Returns whether there was a cache. */
  stopCaching(): boolean {
    const hadCache = this.caches.size > 0;
    this.caches.clear();
    this.mayCache = false;
    return hadCache;
  }
}

function applyChange({ tree, position, partials, expiredThrough }: TreeChange): void {
  tree.dropThrough(expiredThrough);
  if (partials) tree.add(position, partials);
}
