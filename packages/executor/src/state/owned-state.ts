import { committedView, blobsOfKind, chainOf, Shard } from "@millrace/checkpoint";
import { wordsFor, type ValueCodec } from "@millrace/codec";
import { type KeyAnswer, type LookUp, type Named, type ShardStorage, type StateBlob } from "@millrace/shared";
import type { Store } from "@millrace/store";
import pLimit from "p-limit";
import { committedBlobs } from "./committed-blobs.js";

/** One shard of every stateful operator, by the operator's name. */
type ShardGroup = Map<string, Shard>;

/** How many shards are loaded at once: enough that the store is kept busy while one of them is decoded. */
const PARALLEL_RESTORES = 4;

/**
 * The shards that one job has in this executor's memory.
 *
 * The driver keeps no record of what an executor holds. It names the commit that an attempt builds on, and whatever is
 * not known to be at that commit is checked against the store.
 */
export class OwnedState {
  private readonly groups = new Map<number, ShardGroup>();
  /** The shards that are at the commit `lastCommitId`. The others may be behind it, or ahead of it. */
  private readonly current = new Set<number>();
  private lastCommitId = "";
  /** The id of the attempt whose changes the tables hold. */
  private pending: string | undefined;

  constructor(
    private readonly job: string,
    private readonly store: Store,
    private readonly operators: readonly ShardStorage[],
    private readonly codec: ValueCodec,
  ) {}

  shard(operator: string, index: number): Shard {
    return this.groups.get(index)!.get(operator)!;
  }

  /**
   * A key's state at the commit `lastCommitId`, ignoring later changes. `undefined` if this executor lacks the shard at
   * that commit.
   */
  lookUp({ lastCommitId, batch, operator, shard, key, hash }: LookUp): KeyAnswer | undefined {
    // The question can overtake the step that settles the attempt which made the commit.
    if (this.pending === lastCommitId) this.settle(lastCommitId);
    const table =
      lastCommitId === this.lastCommitId && this.current.has(shard) && this.groups.get(shard)?.get(operator)?.table;
    if (!table) return undefined;
    const words = new Int32Array(wordsFor(key.length));
    new Uint8Array(words.buffer).set(key);
    if (this.operators.find(({ name }) => name === operator)?.layout)
      return { batch, state: committedView(table, this.codec, words, key.length) };
    return { batch, state: table.committedState(words, key.length, hash) };
  }

  get keyCount(): number {
    return this.currentShards().reduce((sum, { table }) => sum + table.size, 0);
  }

  get memoryBytes(): number {
    let bytes = 0;
    for (const group of this.groups.values()) for (const { table } of group.values()) bytes += table.memoryBytes;
    return bytes;
  }

  /** Keeps the last attempt's changes if they became the commit `lastCommitId`, and otherwise undoes them. */
  settle(lastCommitId: string): void {
    if (this.pending === lastCommitId) {
      for (const shard of this.currentShards()) shard.commit();
    } else {
      if (this.pending !== undefined) for (const shard of this.currentShards()) shard.rollback();
      if (this.lastCommitId !== lastCommitId) this.current.clear();
    }
    this.lastCommitId = lastCommitId;
    this.pending = undefined;
  }

  /** Readies the `owned` shards for an attempt, after `settle`. Returns how many had to be read from the store. */
  async begin(attemptId: string, owned: readonly number[], moving: readonly number[]): Promise<number> {
    const ownedSet = new Set(owned);
    for (const index of this.groups.keys()) {
      if (ownedSet.has(index)) continue;
      this.current.delete(index);
      if (!moving.includes(index)) this.groups.delete(index);
    }
    const stale = this.operators.length === 0 ? [] : owned.filter((index) => !this.current.has(index));
    if (stale.length > 0) {
      const blobs = await committedBlobs(this.store, this.job, this.lastCommitId, "state");
      const limit = pLimit(PARALLEL_RESTORES);
      const restoreShard = async (index: number): Promise<void> => {
        const held = this.groups.get(index);
        this.groups.delete(index);
        this.groups.set(index, await this.restore(index, blobs, held));
        this.current.add(index);
      };
      const restores = stale.map((index) => limit(restoreShard, index));
      // Wait for all of them before reporting a failure, or one could still change a shard during the next attempt.
      await Promise.allSettled(restores);
      await Promise.all(restores);
    }
    this.pending = attemptId;
    return stale.length;
  }

  /** Loads shards that another executor still serves, so that taking them over needs only their latest deltas. */
  async prepare(indexes: readonly number[]): Promise<void> {
    const blobs = blobsOfKind((await this.store.read(this.job))?.blobs ?? new Map<string, string>(), "state");
    for (const index of indexes) {
      const group = await this.restore(index, blobs, undefined);
      if (!this.groups.has(index)) this.groups.set(index, group);
    }
  }

  private currentShards(): Shard[] {
    return [...this.current].flatMap((index) => [...this.groups.get(index)!.values()]);
  }

  private async restore(index: number, blobs: Named<StateBlob>[], held: ShardGroup | undefined): Promise<ShardGroup> {
    const group: ShardGroup = new Map();
    for (const { name, timeoutMs } of this.operators) {
      const shard = held?.get(name) ?? new Shard(name, index, this.codec, timeoutMs);
      await shard.restore(chainOf(blobs, name, index), (names) => this.store.getBlobs(this.job, names));
      group.set(name, shard);
    }
    return group;
  }
}
