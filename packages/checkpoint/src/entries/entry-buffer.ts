import { toFrame, wordsFor, type EncodedKey } from "@millrace/codec";
import { BYTES, NUMBER } from "@millrace/state";
import type { EntryReader } from "./entry-reader.js";

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

/** Gathers keyed entries into a blob, with no table behind them. `entry-reader.ts` describes the format. */
export class EntryBuffer {
  private words = new Int32Array(0);
  private length = 0;

  get bytes(): number {
    return this.length * 4;
  }

  /** Copies the reader's current entry unchanged, including its timeout. */
  copy({ words, start, end }: EntryReader): void {
    let at = this.reserve(end - start);
    for (let i = start; i < end; i++) this.words[at++] = words[i]!;
  }

  /** `state` is a number, or an encoded value. */
  add(key: Pick<EncodedKey, "words" | "length">, state: number | Uint8Array): void {
    const keyWords = wordsFor(key.length);
    const isNumber = typeof state === "number";
    let at = this.reserve(1 + keyWords + (isNumber ? 2 : 1 + wordsFor(state.length)));
    const { words } = this;
    words[at++] = (key.length << 8) | (isNumber ? NUMBER : BYTES);
    for (let i = 0; i < keyWords; i++) words[at++] = key.words[i]!;
    if (isNumber) {
      double[0] = state;
      words.set(doubleWords, at);
    } else {
      words[at] = state.length;
      new Uint8Array(words.buffer).set(state, (at + 1) * 4);
    }
  }

  /** Returns the blob, and empties the buffer. */
  take(): Buffer {
    const blob = toFrame([new Uint8Array(this.words.buffer, 0, this.bytes)]);
    this.words = new Int32Array(0);
    this.length = 0;
    return blob;
  }

  /**
   * Makes room for `count` words, and returns where they start. They are zeros, so the caller need not write padding.
   */
  private reserve(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.words.length) {
      const words = new Int32Array(Math.max(this.length, 2 * this.words.length));
      words.set(this.words);
      this.words = words;
    }
    return at;
  }
}
