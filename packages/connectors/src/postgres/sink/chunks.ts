// A piece on its way from an executor to the driver: its shape as a line of JSON, and then its data.
import { PIECE_BYTES, type Piece, type Shape } from "./pieces.js";

export function* chunksOf(pieces: Iterable<Piece>): Generator<Buffer> {
  for (const { shape, data } of pieces) yield Buffer.concat([Buffer.from(`${JSON.stringify(shape)}\n`), data]);
}

/** Neighbours of the same shape become one piece, so a batch of many small partitions takes one statement. */
export async function* piecesOf(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Piece> {
  let [shape, held, bytes] = ["", [] as Buffer[], 0];
  const joined = (): Piece => ({ shape: JSON.parse(shape) as Shape, data: Buffer.concat(held) });
  for await (const { buffer, byteOffset, byteLength } of chunks) {
    const chunk = Buffer.from(buffer, byteOffset, byteLength);
    const start = chunk.indexOf("\n") + 1;
    const next = chunk.toString("utf8", 0, start);
    if (held.length > 0 && (next !== shape || bytes >= PIECE_BYTES)) {
      yield joined();
      [held, bytes] = [[], 0];
    }
    shape = next;
    held.push(chunk.subarray(start));
    bytes += chunk.length;
  }
  if (held.length > 0) yield joined();
}
