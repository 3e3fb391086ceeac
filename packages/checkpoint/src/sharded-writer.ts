import { openFrames, shardOf } from "@millrace/codec";
import type { StateBlob } from "@millrace/shared";
import { BASE_LEVEL } from "./compaction.js";
import { encodeBase, MAX_BLOB_BYTES } from "./entries/encode-table.js";
import { EntryBuffer } from "./entries/entry-buffer.js";
import { EntryReader } from "./entries/entry-reader.js";
import { loadShard, type Chain, type FetchBlobs } from "./load-shard.js";

/** Stores new blobs of one job. */
export interface BlobStorage {
  /** A name that no blob of the job has had. */
  newBlobName(): string;
  putBlobs(blobs: ReadonlyMap<string, Uint8Array>): Promise<void>;
}

/** Whose shards to write, and where the new blobs go in their chains, which are ordered by batch and then by part. */
export interface Destination {
  readonly operator: string;
  /** The number of shards. */
  readonly partitions: number;
  readonly batch: number;
  readonly firstPart: number;
}

/** The most that waits in memory, over all shards together. */
const MAX_BUFFERED_BYTES = 32 * 1024 * 1024;

/**
 * Writes an operator's state outside any batch, for an import or a new number of shards. It sorts entries into shards
 * by their keys, in bounded memory.
 *
 * Each shard gets its entries in the order in which they were given, so a later entry for a key overrides an earlier
 * one, and the order of a shard's keys depends on the input alone. The blobs have no effect until the manifest names them.
 */
export class ShardedWriter {
  private readonly written: [string, StateBlob][] = [];
  private readonly buffers: EntryBuffer[];
  private bufferedBytes = 0;

  constructor(
    private readonly storage: BlobStorage,
    private readonly destination: Destination,
  ) {
    this.buffers = Array.from({ length: destination.partitions }, () => new EntryBuffer());
  }

  /** Adds a blob of keyed entries. Returns false if it is damaged, after which the writer must not be used. */
  async addBlob(blob: Uint8Array): Promise<boolean> {
    const payloads = openFrames(blob);
    if (!payloads) return false;
    const { buffers } = this;
    for (const payload of payloads) {
      const reader = new EntryReader(payload);
      while (reader.next()) {
        // A rank means something only in the shard that wrote it.
        if (reader.isRanked) return false;
        buffers[shardOf(reader.shardHash, buffers.length)]!.copy(reader);
        this.bufferedBytes += 4 * (reader.end - reader.start);
        if (this.bufferedBytes >= MAX_BUFFERED_BYTES) await this.flushBuffersOfAtLeast(1);
      }
      if (!reader.atEnd) return false;
      await this.flushBuffersOfAtLeast(MAX_BLOB_BYTES);
    }
    return true;
  }

  /** Adds every key of a stored shard, in that shard's order. The whole shard is in memory meanwhile. */
  async addShard(chain: Chain, fetch: FetchBlobs): Promise<void> {
    for (const blob of encodeBase(await loadShard(chain, fetch))) await this.addBlob(blob);
  }

  /** Writes what is left, and returns every blob that the manifest must name. */
  async finish(): Promise<[name: string, info: StateBlob][]> {
    await this.flushBuffersOfAtLeast(1);
    return this.written;
  }

  private async flushBuffersOfAtLeast(bytes: number): Promise<void> {
    const { operator, batch, firstPart } = this.destination;
    const blobs = new Map<string, Uint8Array>();
    this.buffers.forEach((buffer, shard) => {
      if (buffer.bytes < bytes) return;
      this.bufferedBytes -= buffer.bytes;
      const [name, blob, part] = [this.storage.newBlobName(), buffer.take(), firstPart + this.written.length];
      blobs.set(name, blob);
      this.written.push([name, { kind: "state", operator, shard, batch, part, level: BASE_LEVEL, bytes: blob.length }]);
    });
    if (blobs.size > 0) await this.storage.putBlobs(blobs);
  }
}
