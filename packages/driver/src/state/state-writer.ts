import { shardOf } from "@millrace/codec";
import type { StateBlob } from "@millrace/shared";
import type { ManifestWriter } from "../jobs/manifest-writer.js";
import { EntryBuffer, type EntryReader } from "./entries.js";

/** Where the new blobs go in their shards' chains. */
export interface Destination {
  readonly operator: string;
  readonly partitions: number;
  readonly batch: number;
  readonly firstPart: number;
}

/** As large as an executor's, which keeps one blob from stalling Redis. */
const BLOB_BYTES = 4 * 1024 * 1024;
/** Over all shards. */
const HELD_BYTES = 32 * 1024 * 1024;
/** Executors never join blobs of this level. They replace them when they compact the shard. */
const BASE = -1;

/**
 * Deals entries out to an operator's shards, in bounded memory. Each shard gets its entries in the order given, so
 * replaying them, overwrites and deletions included, gives the keys in an order that depends on that alone.
 * The blobs count for nothing until a change of the manifest names them.
 */
export class StateWriter {
  private readonly written: [string, StateBlob][] = [];
  private readonly shards: EntryBuffer[];
  private heldBytes = 0;

  constructor(
    private readonly manifest: ManifestWriter,
    private readonly to: Destination,
  ) {
    this.shards = Array.from({ length: to.partitions }, () => new EntryBuffer());
  }

  async add(reader: EntryReader): Promise<void> {
    const { shards } = this;
    while (reader.next()) {
      shards[shardOf(reader.hash, shards.length)]!.copy(reader);
      this.heldBytes += 4 * (reader.end - reader.start);
      if (this.heldBytes >= HELD_BYTES) await this.flush(1);
    }
    await this.flush(BLOB_BYTES);
  }

  async finish(): Promise<[name: string, info: StateBlob][]> {
    await this.flush(1);
    return this.written;
  }

  private async flush(leastBytes: number): Promise<void> {
    const { operator, batch, firstPart } = this.to;
    const blobs = new Map<string, Uint8Array>();
    this.shards.forEach((buffer, shard) => {
      if (buffer.bytes < leastBytes) return;
      this.heldBytes -= buffer.bytes;
      const [name, blob, part] = [this.manifest.newBlobName(), buffer.take(), firstPart + this.written.length];
      blobs.set(name, blob);
      this.written.push([name, { kind: "state", operator, shard, batch, part, level: BASE, bytes: blob.length }]);
    });
    if (blobs.size > 0) await this.manifest.putBlobs(blobs);
  }
}
