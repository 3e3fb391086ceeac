import { hashKey, toFrame, wordsFor, type EncodedKey } from "@millrace/codec";
import { BYTES, KIND, NUMBER, TIMED } from "@millrace/state";

// Entries that carry their keys, as opaque runs of words, for dealing them out to shards. `blob-format.ts` has the layout.

/** A key's state as it is stored: a number, or an encoded value. */
export type StoredState = number | Uint8Array;

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

/** A cursor over the payload of one frame. After `next`, the entry is the words from `start` to `end`. */
export class EntryReader {
  readonly words: Int32Array;
  start = 0;
  end = 0;

  constructor(private readonly payload: Buffer) {
    this.words = new Int32Array(payload.buffer, payload.byteOffset, payload.length >>> 2);
  }

  /** Once `next` has given false: whether that was at the end, and not at something that is no entry. */
  get whole(): boolean {
    return this.end * 4 === this.payload.length;
  }

  get hash(): number {
    return hashKey(this.words, this.start + 1, this.words[this.start]! >>> 8);
  }

  next(): boolean {
    const { words, end: start } = this;
    if (start >= words.length) return false;
    const header = words[start]!;
    const kind = header & KIND;
    const valueAt = start + 1 + wordsFor(header >>> 8);
    const valueWords = kind === NUMBER ? 2 : kind === BYTES ? 1 + wordsFor(words[valueAt] ?? 0) : 0;
    const end = valueAt + valueWords + ((header & TIMED) === 0 ? 0 : 4);
    if (end > words.length || header >>> 8 === 0 || (header & 0xff & ~TIMED) > BYTES) return false;
    this.start = start;
    this.end = end;
    return true;
  }
}

/** Gathers entries into a blob. */
export class EntryBuffer {
  private words = new Int32Array(0);
  private length = 0;

  get bytes(): number {
    return this.length * 4;
  }

  /** Takes the reader's entry as it is, with its times. */
  copy({ words, start, end }: EntryReader): void {
    let at = this.reserve(end - start);
    for (let i = start; i < end; i++) this.words[at++] = words[i]!;
  }

  add(key: EncodedKey, state: StoredState): void {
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

  /** Gives the blob, and starts anew. */
  take(): Buffer {
    const blob = toFrame([new Uint8Array(this.words.buffer, 0, this.bytes)]);
    this.words = new Int32Array(0);
    this.length = 0;
    return blob;
  }

  /** The room is all zeros, which is the padding. */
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
