import { FLAT_WORDS, wordsFor, type ValueCodec } from "@millrace/codec";
import { formatBytes, limits, UnstorableError } from "@millrace/shared";
import { RANKED_HEADER_WORDS, RANK_SHIFT, RANKED_BYTES } from "./entry-layout.js";
import { copyWords, grown } from "./growth.js";

/**
 * The memory that the last vacuum on this thread freed. The next vacuum can often reuse it, since shards are about equal
 * in size, and that is faster than new memory, which costs a page fault for each page.
 */
let spare: WeakRef<ArrayBuffer> | undefined;

/**
 * Holds encoded values end to end, each padded with zeros to a whole word. A value is never overwritten, so undoing a
 * batch only moves `end` back.
 */
export class ValueHeap {
  words = new Int32Array(0);
  end = 0;
  private bytes = Buffer.from(this.words.buffer);
  private view = new DataView(this.words.buffer);

  /**
   * Encodes the value of the key `id` at `end + RANKED_HEADER_WORDS`, and returns its length in bytes. The two words before it get
   * the header that the value would have in a blob, so that the end of the heap can often be stored as the delta, as it is.
   */
  addValue(id: number, value: unknown, codec: ValueCodec): number {
    const at = this.end + RANKED_HEADER_WORDS;
    this.ensure(at + FLAT_WORDS);
    const length = codec.flat.write(value, this.view, at) || this.encodeAt(at, value, codec);
    this.words[at - 2] = (id << RANK_SHIFT) | RANKED_BYTES;
    this.words[at - 1] = length;
    this.end = at + wordsFor(length);
    return length;
  }

  /** Returns the word at which the value starts. */
  addWords(from: Int32Array, fromAt: number, count: number): number {
    const at = this.end;
    this.end += count;
    this.ensure(this.end + 1);
    copyWords(from, fromAt, this.words, at, count);
    return at;
  }

  decode(at: number, length: number, codec: ValueCodec): unknown {
    return codec.flat.read(this.view, at, length) ?? codec.decode(this.bytes, at * 4, at * 4 + length);
  }

  bytesAt(at: number, length: number): Buffer {
    return this.bytes.subarray(at * 4, at * 4 + length);
  }

  equal(first: number, second: number, length: number): boolean {
    const { words } = this;
    for (let i = 0; i < wordsFor(length); i++) if (words[first + i] !== words[second + i]) return false;
    return true;
  }

  /**
   * Empties the heap, with room for about `capacityWords`. Returns the old words, valid until `renew` is next called on
   * any heap.
   */
  renew(capacityWords: number): Int32Array {
    const before = this.words;
    const unused = spare?.deref();
    const fits = unused && Math.abs(unused.byteLength / 4 - capacityWords) <= capacityWords / 4;
    this.use(fits ? new Int32Array(unused) : new Int32Array(capacityWords));
    spare = new WeakRef(before.buffer);
    this.end = 0;
    return before;
  }

  private encodeAt(at: number, value: unknown, codec: ValueCodec): number {
    const bytes = codec.encode(value);
    if (bytes.length > limits.valueBytes) {
      throw new UnstorableError(`it is larger than ${formatBytes(limits.valueBytes)}. Spread it over several keys`);
    }
    this.ensure(at + wordsFor(bytes.length) + 1);
    this.words[at + wordsFor(bytes.length) - 1] = 0;
    this.bytes.set(bytes, at * 4);
    return bytes.length;
  }

  private ensure(words: number): void {
    if (words > this.words.length) this.use(grown(this.words, words));
  }

  private use(words: Int32Array<ArrayBuffer>): void {
    this.words = words;
    this.bytes = Buffer.from(words.buffer);
    this.view = new DataView(words.buffer);
  }
}
