import { joinBytes, openFrames, type ValueCodec } from "@millrace/codec";
import type { StateBlob } from "@millrace/shared";
import { StateTable } from "@millrace/state";
import { BASE_LEVEL, joinable, type CompactionBudget } from "./compaction.js";
import { encodeBase, encodeDelta } from "./entries/encode-table.js";
import { loadShard, type Chain, type FetchBlobs } from "./load-shard.js";

/** Where an attempt's blobs go. */
export interface BlobSink {
  readonly fetch: FetchBlobs;
  /** Returns the new blob's name. */
  add(info: StateBlob, bytes: Uint8Array): string;
  /** Notes that the attempt's commit must take these blobs out of the manifest. */
  drop(blobs: Chain): void;
}

/** A state table, together with the chain of blobs that the store holds for it. */
export class Shard {
  table: StateTable;
  private chain: Chain = [];
  /** What the chain becomes if the current attempt is committed. */
  private pendingChain: Chain | undefined;

  constructor(
    readonly operator: string,
    readonly index: number,
    private readonly codec: ValueCodec,
    private readonly timeoutMs?: number,
  ) {
    this.table = new StateTable(codec, timeoutMs);
  }

  /**
   * Makes the table hold what `chain` holds, reading only the blobs that it lacks. After a failure the shard must not
   * be used.
   */
  async restore(chain: Chain, fetch: FetchBlobs): Promise<void> {
    const extendsOwnChain = this.chain.every((blob, position) => blob.name === chain[position]?.name);
    if (!extendsOwnChain) {
      this.table = new StateTable(this.codec, this.timeoutMs);
      this.chain = [];
    }
    await loadShard(chain.slice(this.chain.length), fetch, this.table);
    this.chain = chain;
  }

  /**
   * Writes what the sealed batch changed: as a delta, as a delta joined with the last few, or as a new base.
   * Without a budget it always writes a plain delta, so that an executor which is taking the shard over can keep what
   * it has already loaded.
   */
  async checkpoint(batch: number, sink: BlobSink, budget: CompactionBudget | undefined): Promise<void> {
    const ids = this.table.unsavedIds();
    if (ids.length === 0) return;
    const write = (replaced: Chain, level: number, blobs: readonly Uint8Array[]): void => {
      sink.drop(replaced);
      const added = blobs.map((bytes, part) => {
        const { operator, index: shard } = this;
        const info: StateBlob = { kind: "state", operator, shard, batch, part, level, bytes: bytes.length };
        return { ...info, name: sink.add(info, bytes) };
      });
      this.pendingChain = [...this.chain.slice(0, this.chain.length - replaced.length), ...added];
    };

    const delta = encodeDelta(this.table, ids);
    const deltaBytes = delta.reduce((sum, blob) => sum + blob.length, 0);
    if (budget?.allowsBase(this.chain, deltaBytes, this.table.liveBytes)) {
      return write(this.chain, BASE_LEVEL, encodeBase(this.table));
    }
    const tail = budget ? joinable(this.chain, deltaBytes, this.index) : [];
    if (tail.length === 0) return write([], 0, delta);

    const stored = await sink.fetch(tail.map(({ name }) => name));
    const intact = stored.filter((blob) => blob !== undefined).filter(openFrames);
    // The store has lost one of the deltas. The table still has every key, so a new base repairs the chain.
    if (intact.length < tail.length) return write(this.chain, BASE_LEVEL, encodeBase(this.table));
    write(tail, tail[0]!.level + 1, [joinBytes([...intact, ...delta])]);
  }

  commit(): void {
    this.table.commit();
    this.chain = this.pendingChain ?? this.chain;
    this.pendingChain = undefined;
  }

  rollback(): void {
    this.table.rollback();
    this.pendingChain = undefined;
  }
}
