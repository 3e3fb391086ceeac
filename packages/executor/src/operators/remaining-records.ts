import { wordsFor } from "@millrace/codec";
import type { Block } from "../shuffle/block.js";

const CELLS_PER_RECORD = 8;
const SATURATED = 0xff;

let cells = new Uint8Array(0);

/**
 * Tells when a record is the last of its key in this batch, so that the key's state can be encoded while it is still in
 * the processor's cache. It counts records by a few bits of their hash, so it misses some keys, which does no harm.
 */
export class RemainingRecords {
  private readonly mask: number;

  constructor(blocks: readonly Block[], records: number) {
    const size = 2 ** Math.ceil(Math.log2(1 + records * CELLS_PER_RECORD));
    if (cells.length < size) cells = new Uint8Array(size);
    else cells.fill(0, 0, size);
    this.mask = size - 1;
    for (const block of blocks) {
      const words = block.keyColumn();
      for (let at = 0; at < words.length; at += 2 + wordsFor(words[at + 1]!))
        if (cells[words[at]! & this.mask] !== SATURATED) cells[words[at]! & this.mask]!++;
    }
  }

  /** Takes one record. True only if no later record has its key. */
  takeLast(hash: number): boolean {
    return cells[hash & this.mask] !== SATURATED && --cells[hash & this.mask]! === 0;
  }
}
