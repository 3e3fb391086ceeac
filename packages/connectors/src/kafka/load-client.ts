import type * as Library from "@platformatic/kafka";

export type KafkaLibrary = typeof Library;

/** Stands for a key or value that is null, which the client by itself reads and writes as an empty one. */
export const absent: Buffer = Buffer.from(new ArrayBuffer(0));

let loading: Promise<KafkaLibrary> | undefined;

/**
 * Loads the client, and fills three gaps of its last release for Node 20: nulls, Java's framing of snappy, and zstd.
 * A program that uses the same copy of the client sees no change in what worked before.
 */
export function loadClient(): Promise<KafkaLibrary> {
  return (loading ??= Promise.all([import("@platformatic/kafka"), import("fzstd")]).then(([library, fzstd]) => {
    keepNulls(library);
    const { snappy, zstd } = library.compressionsAlgorithms;
    const rawSnappy = snappy.decompressSync.bind(snappy);
    const flat = (data: Buffer | Library.DynamicBuffer): Buffer => (Buffer.isBuffer(data) ? data : data.slice());
    Object.assign(snappy, { decompressSync: (data: Buffer) => Buffer.concat(snappyBlocks(flat(data)).map(rawSnappy)) });
    if (!zstd.available)
      Object.assign(zstd, { decompressSync: (data: Buffer) => Buffer.from(fzstd.decompress(flat(data))) });
    return library;
  }));
}

function keepNulls({ Reader, Writer }: KafkaLibrary): void {
  Reader.prototype.readVarIntBytes = function () {
    const length = this.readVarInt();
    if (length < 0) return absent;
    this.position += length;
    return this.buffer.slice(this.position - length, this.position);
  };
  Writer.prototype.appendVarIntBytes = function (value) {
    if (value === absent) return this.appendVarInt(-1);
    return value ? this.appendVarInt(value.length).append(value) : this.appendVarInt(0);
  };
}

/** Java's producers write a 16-byte header and then blocks, each after its length. Others write one bare block. */
function snappyBlocks(data: Buffer): Buffer[] {
  if (data.toString("latin1", 0, 8) !== "\x82SNAPPY\0") return [data];
  const blocks: Buffer[] = [];
  for (let at = 16; at < data.length; at += 4 + data.readUInt32BE(at)) {
    blocks.push(data.subarray(at + 4, at + 4 + data.readUInt32BE(at)));
  }
  return blocks;
}
