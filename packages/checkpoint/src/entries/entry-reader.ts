import { hashKey, shardHashOf, wordsFor } from "@millrace/codec";
import {
  BYTES,
  KIND,
  NUMBER,
  RANKED,
  RANKED_BYTES,
  RANKED_DOUBLE,
  RANKED_FORM,
  TIMED,
  TIMES_WORDS,
} from "@millrace/state";

/*
 * A state blob is one or more frames of entries, and an entry is made of little-endian 32-bit words.
 *
 * A keyed entry carries its key:
 *
 *     key length << 8 | TIMED | kind
 *     the key, padded with zeros
 *     ABSENT: nothing, the key is deleted.  NUMBER: a double.  BYTES: the length, then the bytes, padded with zeros.
 *     if TIMED: two doubles, the time of the key's last record and its own timeout or 0
 *
 * A ranked entry is a shorter form for a new value of a key that the shard already has. It names the key by its rank:
 * its place, from 0, among the keys that have state, in the order in which they were added. Such a key has no timeout.
 *
 *     rank << 4 | RANKED_INTEGER, RANKED_DOUBLE or RANKED_BYTES
 *     a 32-bit integer, a double, or a length and bytes as above
 */

/** Steps through the entries in the payload of one frame. This is the only code that finds where an entry ends. */
export class EntryReader {
  readonly words: Int32Array;
  /** Where the current entry starts, where its value starts, and where it ends, as indexes into `words`. */
  start = 0;
  valueStart = 0;
  end = 0;

  constructor(private readonly payload: Buffer) {
    this.words = new Int32Array(payload.buffer, payload.byteOffset, payload.length >>> 2);
  }

  /** Whether the whole payload has been read. If `next` gave false and this is false too, the payload is damaged. */
  get atEnd(): boolean {
    return this.end * 4 === this.payload.length;
  }

  get header(): number {
    return this.words[this.start]!;
  }

  get isRanked(): boolean {
    return (this.header & KIND) === RANKED;
  }

  /** The hash of a keyed entry's key. */
  get hash(): number {
    return hashKey(this.words, this.start + 1, this.header >>> 8);
  }

  /** The hash that decides a keyed entry's shard. */
  get shardHash(): number {
    return shardHashOf(this.words, this.start + 1, this.header >>> 8);
  }

  /** Moves to the next entry. Returns false at the end of the payload, and at anything that is not a whole entry. */
  next(): boolean {
    const { words, end: start } = this;
    if (start >= words.length) return false;
    const header = words[start]!;
    const kind = header & KIND;
    let valueStart = start + 1;
    let end: number;
    if (kind === RANKED) {
      const form = header & RANKED_FORM;
      if (form > RANKED_BYTES) return false;
      end =
        valueStart + 1 + (form === RANKED_BYTES ? wordsFor(words[valueStart] ?? 0) : form === RANKED_DOUBLE ? 1 : 0);
    } else {
      if (header >>> 8 === 0 || (header & 0xff & ~TIMED) > BYTES) return false;
      valueStart += wordsFor(header >>> 8);
      const valueWords = kind === NUMBER ? 2 : kind === BYTES ? 1 + wordsFor(words[valueStart] ?? 0) : 0;
      end = valueStart + valueWords + ((header & TIMED) === 0 ? 0 : TIMES_WORDS);
    }
    if (end > words.length) return false;
    this.start = start;
    this.valueStart = valueStart;
    this.end = end;
    return true;
  }
}
