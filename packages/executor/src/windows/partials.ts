import { joinBytes, type ValueCodec } from "@millrace/codec";
import { operatorFailure, preview, type Origin } from "@millrace/shared";
import type { BlockBuilder } from "../shuffle/block-builder.js";
import { Block } from "../shuffle/block.js";

// A reducing window keeps partial results as shuffle blocks, end to end in one buffer. As bytes they stay off the V8
// heap, their size is known, and a reducer that changes its argument only ever changes a decoded copy.

const NO_ADDRESS = { stage: 0, input: 0, partition: 0, source: 0 };
const OWN_MEMORY = { allocate: (_stage: number, _partition: number, length: number) => Buffer.allocUnsafeSlow(length) };

/** Copies blocks, whose memory the next batch will use again. */
export function copyPartials(blocks: readonly Block[]): Buffer {
  return joinBytes(blocks.map(({ bytes, byteLength }) => bytes.subarray(0, byteLength)));
}

/** Empties the builder. */
export function buildPartials(origin: Origin, builder: BlockBuilder, codec: ValueCodec): Buffer {
  return builder.build(NO_ADDRESS, OWN_MEMORY, codec, (key, error) => {
    throw operatorFailure(origin, error, `a value of the key ${preview(key)}`);
  }).bytes;
}

export function blocksOf(pieces: readonly Buffer[]): Block[] {
  const blocks: Block[] = [];
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += blocks.at(-1)!.byteLength)
      blocks.push(new Block(at === 0 ? piece : piece.subarray(at)));
  }
  return blocks;
}
