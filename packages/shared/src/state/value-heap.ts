import { wordsFor } from "../keys/hash.js";
import { copyWords, grown } from "./growth.js";

/**
 * Holds encoded values end to end, each padded with zeros to a whole word. A value is never overwritten, so undoing a
 * batch only moves `end` back.
 */
export class ValueHeap {
  words: Int32Array<ArrayBuffer>;
  bytes: Buffer;
  end = 0;

  constructor(capacityWords = 0) {
    this.words = new Int32Array(capacityWords);
    this.bytes = Buffer.from(this.words.buffer);
  }

  /** Returns the word at which the value starts. */
  addBytes(value: Uint8Array): number {
    const at = this.reserve(wordsFor(value.length));
    this.words[this.end - 1] = 0;
    this.bytes.set(value, at * 4);
    return at;
  }

  addWords(from: Int32Array, fromAt: number, count: number): number {
    const at = this.reserve(count);
    copyWords(from, fromAt, this.words, at, count);
    return at;
  }

  equal(first: number, second: number, length: number): boolean {
    for (let i = wordsFor(length) - 1; i >= 0; i--) if (this.words[first + i] !== this.words[second + i]) return false;
    return true;
  }

  private reserve(count: number): number {
    const at = this.end;
    this.end += count;
    if (this.end > this.words.length) {
      this.words = grown(this.words, this.end);
      this.bytes = Buffer.from(this.words.buffer);
    }
    return at;
  }
}
