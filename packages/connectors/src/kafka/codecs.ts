import type * as Library from "@platformatic/kafka";

type Compressed = Buffer | Library.DynamicBuffer;

/**
 * Extends the client's table of codecs. If a later client stopped using that table, a fetch of such records would
 * fail with the client's own error, so no record can be misread.
 */
export function addCodecs(
  { compressionsAlgorithms: { snappy, zstd } }: Pick<typeof Library, "compressionsAlgorithms">,
  decompressZstd: (data: Uint8Array) => Uint8Array,
): void {
  const decompressBlock = snappy.decompressSync.bind(snappy);
  Object.assign(snappy, {
    decompressSync: (data: Compressed) => Buffer.concat(snappyBlocks(bufferOf(data)).map(decompressBlock)),
  });
  if (zstd.available) return;
  Object.assign(zstd, { decompressSync: (data: Compressed) => Buffer.from(decompressZstd(bufferOf(data))) });
}

function bufferOf(data: Compressed): Buffer {
  return Buffer.isBuffer(data) ? data : data.slice();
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
