import { wordsFor } from "../keys/hash.js";
import { formatBytes, limits } from "../limits.js";
import { UnstorableError } from "../values/unstorable.js";
import type { ValueCodec } from "../values/value-codec.js";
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

  /** Encodes a value at `end`, and returns its length in bytes. */
  addValue(value: unknown, codec: ValueCodec): number {
    const length = codec.flat.write(value);
    if (length > 0) {
      this.addWords(codec.flat.words, 0, wordsFor(length));
      return length;
    }
    const bytes = codec.encode(value);
    if (bytes.length > limits.valueBytes) {
      throw new UnstorableError(`it is larger than ${formatBytes(limits.valueBytes)}. Spread it over several keys`);
    }
    const at = this.reserve(wordsFor(bytes.length));
    this.words[this.end - 1] = 0;
    this.bytes.set(bytes, at * 4);
    return bytes.length;
  }

  /** Returns the word at which the value starts. */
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
