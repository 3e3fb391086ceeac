import { asBuffer } from "../bytes.js";
import { decodeKey } from "./decode-key.js";
import { hashKey, wordsFor } from "./hash.js";
import { KeyTag } from "./tags.js";

/*
 * Windows, joins and `process` keep many entries for one key of the user's, so that changing one costs only that one.
 * Each entry has a key of its own, made of little-endian 32-bit words:
 *
 *     length of the user's key << 14 | section << 8 | KeyTag.entry
 *     the user's key, padded with zeros
 *     in a slot's section: the length of the slot's name, then the name in UTF-8, padded with zeros
 *     a double: the entry's time, or its index in a list, or 0
 *     optionally an encoded key, which tells entries of one time apart, or is the key of a map's item
 *
 * All that comes before the time is the entry's prefix.
 */

/** What an entry holds. These numbers are stored, and never change. */
export const Section = {
  /** The aggregate of the session that starts at this time. */
  sessionValue: 1,
  /** For `dedupe`: until when the id is remembered. */
  seen: 2,
  /** Marks a window that the batch has changed. It never outlives the batch. */
  changed: 3,
  /** In an import: the entries that follow take the place of all that the key had. It is never part of a commit. */
  replaces: 4,

  // From here to `mapItem`, an entry belongs to a named slot of `process`.
  value: 8,
  listLength: 9,
  listItem: 10,
  /** `[size, the number that the next new item gets]` */
  mapSize: 11,

  // From here on, the entries with one prefix are kept sorted by time.
  /** `[the item's number in the order of insertion, its value]` */
  mapItem: 16,
  /** The aggregate of the records from this time up to the next start or end of a window. */
  slice: 17,
  /** One value of a window that collects its values. */
  item: 18,
  /** The end of the session that starts at this time. */
  session: 19,
  /** A record that waits in an interval join, as `[whether it has matched, its value]`. */
  left: 20,
  right: 21,
  /** For `joinLatest`: the row that is in force from this time on. */
  row: 22,

  // From here on, an entry comes due once the watermark has passed its time. At equal times, lower sections go first.
  /** A record that is held back until then. */
  waiting: 32,
  /** A timer of the user's. */
  timer: 33,
  /** Something must be emitted. */
  close: 34,
  /** Something can be forgotten. */
  expire: 35,
} as const;

export type Section = (typeof Section)[keyof typeof Section];

export const isNamed = (section: Section): boolean => section >= Section.value && section <= Section.mapItem;
export const isSorted = (section: Section): boolean => section >= Section.mapItem;
export const comesDue = (section: Section): boolean => section >= Section.waiting;

export const entryHeader = (keyLength: number, section: Section): number =>
  (keyLength << 14) | (section << 8) | KeyTag.entry;
export const isEntryHeader = (word: number): boolean => (word & 0xff) === KeyTag.entry;
export const sectionOf = (header: number): Section => ((header >>> 8) & 0x3f) as Section;
export const ownerLengthOf = (header: number): number => header >>> 14;

/** How many words the prefix of the entry key at `words[at]` has. */
export function prefixWordsOf(words: Int32Array, at: number): number {
  const nameAt = 1 + wordsFor(ownerLengthOf(words[at]!));
  return isNamed(sectionOf(words[at]!)) ? nameAt + 1 + wordsFor(words[at + nameAt]!) : nameAt;
}

/** The hash that decides the shard of any stored key. An entry lives in the shard of the user's key that it belongs to. */
export function shardHashOf(words: Int32Array, at: number, length: number): number {
  return isEntryHeader(words[at]!) ? hashKey(words, at + 1, ownerLengthOf(words[at]!)) : hashKey(words, at, length);
}

export interface EntryKey {
  /** The user's key. */
  readonly key: unknown;
  readonly section: Section;
  readonly slot: string | undefined;
  readonly time: number;
  readonly item: unknown;
}

export function decodeEntryKey(words: Int32Array, at: number, length: number): EntryKey {
  const bytes = asBuffer(new Uint8Array(words.buffer, words.byteOffset + at * 4, length));
  const section = sectionOf(words[at]!);
  const keyLength = ownerLengthOf(words[at]!);
  const nameAt = 4 * (2 + wordsFor(keyLength));
  const timeAt = 4 * prefixWordsOf(words, at);
  return {
    key: decodeKey(bytes, 4, keyLength),
    section,
    slot: isNamed(section) ? bytes.toString("utf8", nameAt, nameAt + bytes.readUInt32LE(nameAt - 4)) : undefined,
    time: bytes.readDoubleLE(timeAt),
    item: length > timeAt + 8 ? decodeKey(bytes, timeAt + 8, length - timeAt - 8) : undefined,
  };
}

/** The user's key to which the entry key at `words[at]` belongs, as text that a `Map` can compare. */
export function ownerTextOf(words: Int32Array, at: number): string {
  return Buffer.from(words.buffer, words.byteOffset + 4 * (at + 1), ownerLengthOf(words[at]!)).toString("latin1");
}
