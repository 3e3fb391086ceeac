import { decodeKey, hashKey, KeyReader, wordsFor } from "@millrace/codec";
import { DEAD, ENTRY_WORDS, INLINE_KEY_BYTES, KEY, LOOKUP_KEYS, META } from "./entry-layout.js";
import { copyWords, grown } from "./growth.js";

const FIRST_SLOTS = 16;
/** A table with fewer entries fits in the processor's cache, so looking keys up together gains nothing. */
const CACHED_ENTRIES = 4096;
const starts = new Int32Array(LOOKUP_KEYS + 1);

/**
 * Gives each encoded key an id: 0, 1, 2 and so on, in the order in which the keys first arrive. All of it is in typed
 * arrays, off the V8 heap. `entry-layout.ts` describes an entry.
 *
 * The index, `slots`, is a hash table with open addressing and linear probing. A slot holds the entry's id plus one in
 * the bits of `mask`, and the rest of the key's hash above them. So most probes can reject a slot without reading its entry.
 */
export class KeyTable {
  entries = new Int32Array(ENTRY_WORDS * 8);
  /** `entries` seen as doubles: entry `id` has its value at `id * 4`. */
  numbers = new Float64Array(this.entries.buffer);
  /** The number of entries, including those of deleted keys. */
  count = 0;
  private entryBytes = Buffer.from(this.entries.buffer);
  /** The keys that are too long to fit in their entries, end to end. */
  private overflow = new Int32Array(0);
  private overflowBytes = Buffer.from(this.overflow.buffer);
  private overflowEnd = 0;
  private slots = new Int32Array(FIRST_SLOTS);
  private mask = FIRST_SLOTS - 1;

  get memoryBytes(): number {
    return this.entries.byteLength + this.overflow.byteLength + this.slots.byteLength;
  }

  /** The key's id. A new key is added, with the next id and an entry that has no flags. */
  intern(words: Int32Array, at: number, length: number, hash: number): number {
    const { slots, mask } = this;
    const tag = hash & ~mask;
    let position = hash & mask;
    for (let slot = slots[position]!; slot !== 0; slot = slots[position]!) {
      if ((slot & ~mask) === tag && this.holds((slot & mask) - 1, words, at, length)) return (slot & mask) - 1;
      position = (position + 1) & mask;
    }
    const id = this.append(words, at, length);
    slots[position] = tag | (id + 1);
    if (this.count * 4 > slots.length * 3) this.reindex(slots.length * 2);
    return id;
  }

  /** The key's id, or -1. */
  find(words: Int32Array, at: number, length: number, hash: number): number {
    const { slots, mask } = this;
    for (let position = hash & mask; slots[position] !== 0; position = (position + 1) & mask) {
      const id = (slots[position]! & mask) - 1;
      if (this.holds(id, words, at, length)) return id;
    }
    return -1;
  }

  /**
   * Interns the keys of a block's key column from `start` on, as many as `ids` has room for. Returns where it stopped.
   *
   * A single lookup waits for main memory twice: for the slot, and then for the entry. So this reads all the slots first
   * and then all the entries, in loops where no read depends on another, which lets the processor wait for many at once.
   */
  internAll(words: Int32Array, start: number, end: number, ids: Int32Array): number {
    const { slots, mask, entries } = this;
    let count = 0;
    let stop = start;
    if (this.count < CACHED_ENTRIES) {
      for (; stop < end && count < ids.length; stop += 2 + wordsFor(words[stop + 1]!))
        ids[count++] = this.intern(words, stop + 2, words[stop + 1]!, words[stop]!);
      return stop;
    }
    for (; stop < end && count < ids.length; stop += 2 + wordsFor(words[stop + 1]!)) {
      starts[count] = stop;
      ids[count++] = slots[words[stop]! & mask]!;
    }
    for (let i = 0; i < count; i++) {
      const hash = words[starts[i]!]!;
      let slot = ids[i]!;
      for (let position = hash + 1; slot !== 0 && ((slot ^ hash) & ~mask) !== 0; position++)
        slot = slots[position & mask]!;
      ids[i] = (slot & mask) - 1;
    }
    let prefetched = 0;
    for (let i = 0; i < count; i++) {
      // Reads both ends, since an entry may lie in two cache lines. For a new key (-1) it reads entry 0, which is
      // harmless.
      const base = (ids[i]! & ~(ids[i]! >> 31)) * ENTRY_WORDS;
      prefetched ^= entries[base]! ^ entries[base + ENTRY_WORDS - 1]!;
    }
    // The result is of no use, but if it were not stored, the compiler would remove the loop.
    starts[count] = prefetched;
    for (let i = 0; i < count; i++) {
      const at = starts[i]! + 2;
      const length = words[at - 1]!;
      if (ids[i]! < 0 || !this.holds(ids[i]!, words, at, length))
        ids[i] = this.intern(words, at, length, words[at - 2]!);
    }
    return stop;
  }

  keyLength(id: number): number {
    return this.entries[id * ENTRY_WORDS + META]! >>> 8;
  }

  /** The array that holds the key, from `keyStart(id)` on. */
  keyWords(id: number): Int32Array {
    return this.keyLength(id) <= INLINE_KEY_BYTES ? this.entries : this.overflow;
  }

  keyStart(id: number): number {
    const at = id * ENTRY_WORDS + KEY;
    return this.keyLength(id) <= INLINE_KEY_BYTES ? at : this.entries[at]!;
  }

  key(id: number): unknown {
    const length = this.keyLength(id);
    return decodeKey(length <= INLINE_KEY_BYTES ? this.entryBytes : this.overflowBytes, this.keyStart(id) * 4, length);
  }

  /** Decodes the keys of the ids from `from` up to `to`, faster than `key` does one by one. */
  keysBetween(from: number, to: number): unknown[] {
    const bytes = this.entryBytes.subarray(from * ENTRY_WORDS * 4, to * ENTRY_WORDS * 4);
    const reader = new KeyReader(bytes, bytes.toString("latin1"));
    // oxlint-disable-next-line unicorn/no-new-array -- growing it would cost as much as the decoding
    const keys = new Array<unknown>(to - from);
    for (let id = from; id < to; id++) {
      const length = this.keyLength(id);
      const at = ((id - from) * ENTRY_WORDS + KEY) * 4;
      keys[id - from] = length <= INLINE_KEY_BYTES ? reader.keyAt(at, length) : this.key(id);
    }
    return keys;
  }

  /** Takes the key out of the index. Its entry stays, marked dead, until the table is replaced by `vacuumed()`. */
  kill(id: number): void {
    const { slots, mask } = this;
    let gap = this.hashOf(id) & mask;
    while ((slots[gap]! & mask) !== id + 1) gap = (gap + 1) & mask;
    // An empty slot would end the search for the keys after it. So each of those moves back into the gap, unless that
    // would put it before its home, the slot at which its search starts.
    for (let next = (gap + 1) & mask; slots[next] !== 0; next = (next + 1) & mask) {
      const home = this.hashOf((slots[next]! & mask) - 1) & mask;
      if (((next - home) & mask) < ((next - gap) & mask)) continue;
      slots[gap] = slots[next]!;
      gap = next;
    }
    slots[gap] = 0;
    this.entries[id * ENTRY_WORDS + META]! |= DEAD;
  }

  /** Forgets the entries from `count` on, none of which may be dead. */
  truncate(count: number): void {
    while (this.count > count) {
      const id = this.count - 1;
      if (this.keyLength(id) > INLINE_KEY_BYTES) this.overflowEnd = this.keyStart(id);
      this.kill(id);
      this.count = id;
    }
  }

  /** Empties the table, and keeps its memory for the next use. */
  clear(): void {
    if (this.count > 0) this.slots.fill(0);
    this.count = 0;
    this.overflowEnd = 0;
  }

  /** A table of the entries that are not dead, in the same order. */
  vacuumed(): KeyTable {
    const fresh = new KeyTable();
    for (let id = 0; id < this.count; id++) {
      if (this.isDead(id)) continue;
      const moved = fresh.append(this.keyWords(id), this.keyStart(id), this.keyLength(id));
      copyWords(this.entries, id * ENTRY_WORDS, fresh.entries, moved * ENTRY_WORDS, KEY);
    }
    fresh.reindex(Math.max(FIRST_SLOTS, 2 ** Math.ceil(Math.log2((fresh.count + 1) * 1.5))));
    return fresh;
  }

  isDead(id: number): boolean {
    return (this.entries[id * ENTRY_WORDS + META]! & DEAD) !== 0;
  }

  private hashOf(id: number): number {
    return hashKey(this.keyWords(id), this.keyStart(id), this.keyLength(id));
  }

  private holds(id: number, words: Int32Array, at: number, length: number): boolean {
    const { entries } = this;
    const base = id * ENTRY_WORDS;
    if (entries[base + META]! >>> 8 !== length) return false;
    const held = length <= INLINE_KEY_BYTES ? entries : this.overflow;
    const start = length <= INLINE_KEY_BYTES ? base + KEY : entries[base + KEY]!;
    let difference = 0;
    for (let i = wordsFor(length) - 1; i >= 0; i--) difference |= held[start + i]! ^ words[at + i]!;
    return difference === 0;
  }

  private append(words: Int32Array, at: number, length: number): number {
    const id = this.count++;
    const base = id * ENTRY_WORDS;
    if (base + ENTRY_WORDS > this.entries.length) this.growEntries(base + ENTRY_WORDS);
    this.entries[base + META] = length << 8;
    if (length <= INLINE_KEY_BYTES) copyWords(words, at, this.entries, base + KEY, wordsFor(length));
    else this.entries[base + KEY] = this.appendOverflow(words, at, wordsFor(length));
    return id;
  }

  private growEntries(needed: number): void {
    this.entries = grown(this.entries, needed);
    this.numbers = new Float64Array(this.entries.buffer);
    this.entryBytes = Buffer.from(this.entries.buffer);
  }

  private appendOverflow(words: Int32Array, at: number, count: number): number {
    const start = this.overflowEnd;
    this.overflowEnd += count;
    if (this.overflowEnd > this.overflow.length) {
      this.overflow = grown(this.overflow, this.overflowEnd);
      this.overflowBytes = Buffer.from(this.overflow.buffer);
    }
    copyWords(words, at, this.overflow, start, count);
    return start;
  }

  private reindex(size: number): void {
    const slots = (this.slots = new Int32Array(size));
    const mask = (this.mask = size - 1);
    for (let id = 0; id < this.count; id++) {
      if (this.isDead(id)) continue;
      const hash = this.hashOf(id);
      let position = hash & mask;
      while (slots[position] !== 0) position = (position + 1) & mask;
      slots[position] = (hash & ~mask) | (id + 1);
    }
  }
}
