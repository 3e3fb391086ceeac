import { decodeKey, EncodedKey, hashKey, KeyTag, wordsFor } from "@millrace/codec";
import { copyWords, grown, KeyTable, LOOKUP_KEYS } from "@millrace/state";
import type { ShuffleWriter } from "../shuffle/shuffle-writer.js";

/*
 * A waiting record and an entry have the same 32 bytes:
 *
 *     words 0-4   an encoded key of up to 20 bytes, or else in word 0 its id among the `others`
 *     word  5     the key's length, or OTHER
 *     words 6-7   a number, or a NaN that holds the value's index among the `objects`
 *
 * For speed, the first 24 bytes are compared as three doubles. That goes wrong for bytes that read as NaN or -0, so such
 * a key is kept in the table `others`, as are keys that are too long.
 */
const WORDS = 8;
const KEY_BYTES = 20;
const LENGTH = 5;
const VALUE = 6;
const OTHER = 0xff;
const OWN_NAN = 0x7ff8_0000;
const BORROWED_NAN = 0x7ff8_0001;
const SIGN_WORD = 1 << 31;

const FIRST_SLOTS = 2 * LOOKUP_KEYS;

/** The value that one task has combined for each key. Ids count from 1, in the order in which keys first came. */
export class CombinerTable {
  /** The records that have been queued since the last run. */
  waiting = 0;
  /** A waiting record's number is at `4 * row + 3`. */
  readonly rowNumbers = new Float64Array((LOOKUP_KEYS * WORDS) / 2);
  /** A key's value is at `4 * id + 3`. If that is NaN, ask `valueOf`. */
  numbers = new Float64Array((FIRST_SLOTS * WORDS) / 2);
  private readonly rowWords = new Int32Array(this.rowNumbers.buffer);
  private readonly rowBytes = new Uint8Array(this.rowNumbers.buffer);
  private readonly rowHashes = new Int32Array(LOOKUP_KEYS);
  /** Takes what is read only to bring it into the cache. */
  private readonly touched = new Int32Array(LOOKUP_KEYS);
  private words = new Int32Array(this.numbers.buffer);
  private hashes = new Int32Array(FIRST_SLOTS);
  /** Open addressing. A slot holds an id in the bits of `mask`, and the rest of the key's hash above them. */
  private slots = new Int32Array(FIRST_SLOTS);
  private mask = FIRST_SLOTS - 1;
  private count = 0;
  private objects: unknown[] = [];
  private readonly others = new KeyTable();
  private readonly encoded = new EncodedKey();

  /** Returns true when no more can wait. Throws an `UnstorableError` for what cannot be a key. */
  queue(key: unknown, number: number): boolean {
    const { rowNumbers, waiting: row } = this;
    this.clearKey(row);
    rowNumbers[(row << 2) | 3] = number;
    if (typeof key !== "string" || key.length >= KEY_BYTES || !this.putAscii(key, row)) this.putAny(key, row);
    return (this.waiting = row + 1) === LOOKUP_KEYS;
  }

  /** Makes room for the waiting records, and pulls their slots into the processor's cache. Call it before `place`. */
  prepareRun(): void {
    if (this.count + this.waiting >= this.hashes.length) this.growEntries();
    if (2 * (this.count + this.waiting) > this.mask) this.reindex(2 * this.slots.length);
    const { words, slots, mask, rowHashes, touched, waiting } = this;
    for (let row = 0; row < waiting; row++) touched[row] = slots[rowHashes[row]! & mask]!;
    for (let row = 0; row < waiting; row++) touched[row] = words[((touched[row]! & mask) << 3) | LENGTH]!;
  }

  /** The id of a waiting record's key. For a new key it is `~id`, and the caller must set a value. */
  place(row: number): number {
    const { numbers, rowNumbers, slots, mask } = this;
    const hash = this.rowHashes[row]!;
    const first = rowNumbers[row << 2]!;
    const second = rowNumbers[(row << 2) | 1]!;
    const third = rowNumbers[(row << 2) | 2]!;
    let position = hash & mask;
    for (let slot = slots[position]!; slot !== 0; slot = slots[(position = (position + 1) & mask)]!) {
      if (((slot ^ hash) & ~mask) !== 0) continue;
      const at = (slot & mask) << 2;
      if (numbers[at] === first && numbers[at | 1] === second && numbers[at | 2] === third) return slot & mask;
    }
    const id = ++this.count;
    slots[position] = (hash & ~mask) | id;
    this.hashes[id] = hash;
    numbers[id << 2] = first;
    numbers[(id << 2) | 1] = second;
    numbers[(id << 2) | 2] = third;
    numbers[(id << 2) | 3] = 0;
    return ~id;
  }

  valueOf(id: number): unknown {
    const number = this.numbers[4 * id + 3]!;
    return Number.isNaN(number) ? this.objects[this.words[id * WORDS + VALUE]!] : number;
  }

  /** `borrowed` says that other code may hold the same object. A number other than NaN can be written to `numbers` instead. */
  setValue(id: number, value: unknown, borrowed: boolean): void {
    const { words, objects } = this;
    const at = id * WORDS + VALUE;
    if (!Number.isNaN(this.numbers[4 * id + 3])) words[at] = objects.length;
    words[at + 1] = borrowed ? BORROWED_NAN : OWN_NAN;
    objects[words[at]!] = value;
  }

  isOwn(id: number): boolean {
    return this.words[id * WORDS + VALUE + 1] === OWN_NAN;
  }

  keyOfRow(row: number): unknown {
    const length = this.rowWords[row * WORDS + LENGTH]!;
    if (length === OTHER) return this.others.key(this.rowWords[row * WORDS]!);
    return decodeKey(Buffer.from(this.rowWords.buffer), row * WORDS * 4, length);
  }

  /** Passes the keys on as bytes, and empties the table. */
  drainTo(writer: Pick<ShuffleWriter, "addKeyed">): void {
    const { words, hashes, count, others } = this;
    for (let id = 1; id <= count; id++) {
      const at = id * WORDS;
      const length = words[at + LENGTH]!;
      if (length !== OTHER) {
        writer.addKeyed(words, at, length, hashKey(words, at, length), this.valueOf(id));
      } else {
        const other = words[at]!;
        const start = others.keyStart(other);
        writer.addKeyed(others.keyWords(other), start, others.keyLength(other), hashes[id]!, this.valueOf(id));
      }
    }
    this.clear();
  }

  private clearKey(row: number): void {
    const { rowNumbers } = this;
    const at = row << 2;
    rowNumbers[at] = rowNumbers[at | 1] = rowNumbers[at | 2] = 0;
  }

  /** Uses a cheap hash of its own. The real hash, which picks the shard, is then computed once for each distinct key. */
  private putAscii(key: string, row: number): boolean {
    const { rowBytes } = this;
    const { length } = key;
    const start = row * WORDS * 4 + 1;
    let hash = length;
    let seen = 0;
    for (let index = 0; index < length; index++) {
      const code = key.charCodeAt(index);
      seen |= code;
      rowBytes[(start + index) | 0] = code;
      hash = Math.imul(hash ^ code, 0x2c1b_3c6d);
    }
    rowBytes[start - 1] = KeyTag.ascii;
    rowBytes[start - 1 + LENGTH * 4] = length + 1;
    this.rowHashes[row] = hash ^ (hash >>> 15);
    return seen < 0x80;
  }

  private putAny(key: unknown, row: number): void {
    const { encoded, rowWords, rowNumbers } = this;
    encoded.set(key);
    const { words, length, hash } = encoded;
    const at = row * WORDS;
    this.rowHashes[row] = hash;
    if (length <= KEY_BYTES) {
      this.clearKey(row);
      copyWords(words, 0, rowWords, at, wordsFor(length));
      rowWords[at + LENGTH] = length;
      const isNumber = !Number.isNaN(rowNumbers[4 * row]) && !Number.isNaN(rowNumbers[4 * row + 1]);
      if (isNumber && rowWords[at + 3] !== SIGN_WORD) return;
    }
    this.clearKey(row);
    rowWords[at] = this.others.intern(words, 0, length, hash);
    rowWords[at + LENGTH] = OTHER;
  }

  /** A large task may have grown the index. After a small task, only the slots that it used are cleared. */
  private clear(): void {
    const { slots, mask, hashes, count } = this;
    if (count > slots.length / 64) slots.fill(0);
    else
      for (let id = 1; id <= count; id++)
        for (let at = hashes[id]! & mask; slots[at] !== 0; at = (at + 1) & mask) slots[at] = 0;
    this.count = 0;
    this.objects = [];
    this.others.clear();
  }

  private growEntries(): void {
    this.hashes = grown(this.hashes, this.count + LOOKUP_KEYS + 1);
    const words = new Int32Array(this.hashes.length * WORDS);
    words.set(this.words);
    this.words = words;
    this.numbers = new Float64Array(words.buffer);
  }

  private reindex(size: number): void {
    const slots = (this.slots = new Int32Array(size));
    const mask = (this.mask = size - 1);
    for (let id = 1; id <= this.count; id++) {
      const hash = this.hashes[id]!;
      let position = hash & mask;
      while (slots[position] !== 0) position = (position + 1) & mask;
      slots[position] = (hash & ~mask) | id;
    }
  }
}
