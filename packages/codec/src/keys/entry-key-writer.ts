import { limits } from "@millrace/shared";
import { decodeKey } from "./decode-key.js";
import type { EncodedKey } from "./encoded-key.js";
import { entryHeader, type Section } from "./entry-key.js";
import { wordsFor } from "./hash.js";

/** A slot's name as it stands in an entry's key. */
export type SlotName = Int32Array;

export function slotName(name: string): SlotName {
  const length = Buffer.byteLength(name);
  const words = new Int32Array(1 + wordsFor(length));
  words[0] = length;
  Buffer.from(words.buffer).write(name, 4);
  return words;
}

/** Puts together the keys of the entries that belong to one key of the user's. `entry-key.ts` has their layout. */
export class EntryKeyWriter {
  /** It has room for the largest key, the largest item and the longest name. */
  readonly words = new Int32Array(limits.keyBytes / 2 + limits.nameLength + 8);
  /** The length in bytes of the key that was written last. */
  length = 0;
  private readonly bytes = Buffer.from(this.words.buffer);
  private readonly view = new DataView(this.words.buffer);
  private ownerLength = 0;

  /** The entries will belong to the encoded key of `length` bytes at `from[at]`. */
  setOwner(from: Int32Array, at: number, length: number): void {
    this.ownerLength = length;
    this.put(from, at, 1, wordsFor(length));
  }

  /** A new copy of that key. */
  owner(): unknown {
    return decodeKey(this.bytes, 4, this.ownerLength);
  }

  /** Writes only a prefix, and returns its length in words. */
  writePrefix(section: Section, slot: SlotName | undefined): number {
    const end = 1 + wordsFor(this.ownerLength);
    this.words[0] = entryHeader(this.ownerLength, section);
    if (!slot) return end;
    this.put(slot, 0, end, slot.length);
    return end + slot.length;
  }

  /** Writes a whole key, and returns its length in bytes. */
  write(section: Section, time: number, slot: SlotName | undefined, item: EncodedKey | undefined): number {
    const timeAt = this.writePrefix(section, slot);
    // Adding 0 turns -0 into 0, whose bytes differ.
    this.view.setFloat64(4 * timeAt, time + 0, true);
    if (item) this.put(item.words, 0, timeAt + 2, wordsFor(item.length));
    return (this.length = 4 * timeAt + 8 + (item ? item.length : 0));
  }

  private put(from: Int32Array, at: number, to: number, count: number): void {
    const { words } = this;
    for (let index = 0; index < count; index++) words[to + index] = from[at + index]!;
  }
}
