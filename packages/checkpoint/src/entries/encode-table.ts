import { toFrame, wordsFor } from "@millrace/codec";
import {
  ABSENT,
  BYTES,
  copyWords,
  ENTRY_WORDS,
  grown,
  INLINE_KEY_BYTES,
  KEY,
  KIND,
  kindOf,
  META,
  NUMBER,
  RANK_SHIFT,
  RANKED_BYTES,
  RANKED_DOUBLE,
  RANKED_INTEGER,
  TIMED,
  TIMES_WORDS,
  type StateTable,
} from "@millrace/state";

// Writes a table's keys as blobs. `entry-reader.ts` describes the format.

/**
 * A blob ends once it has reached this size, so that a large shard neither stalls Redis nor fills a reader's memory.
 */
export const MAX_BLOB_BYTES = 4 * 1024 * 1024;
const BLOB_WORDS = MAX_BLOB_BYTES / 4;

/**
 * The blob that is being written. Each `write…` function takes the index of its first free word, and returns the next.
 */
let scratch = new Int32Array(16 * 1024);
const doubles = new Float64Array(2);
const doubleWords = new Int32Array(doubles.buffer);

/** A delta: the entries with these ids, deleted ones included. */
export function encodeDelta(table: StateTable, ids: Int32Array): Buffer[] {
  const blobs: Buffer[] = [];
  const rankedIds = table.idleTimeouts.count === 0 ? table.rankedIds : 0;
  const replacements = rankedIds > 0 ? table.replacements(ids.length) : undefined;
  if (replacements && replacements.length <= MAX_BLOB_BYTES) return [toFrame([replacements])];
  let at = 0;
  for (let index = 0; index < ids.length; index++) {
    const id = ids[index]!;
    at = id < rankedIds ? writeRanked(table, id, at) : writeKeyed(table, id, at);
    if (at >= BLOB_WORDS) at = flush(blobs, at);
  }
  flush(blobs, at);
  return blobs;
}

/** A base: a keyed entry for every key that has state. */
export function encodeBase(table: StateTable): Buffer[] {
  const blobs: Buffer[] = [];
  const { entries, count } = table.keys;
  const untimed = table.idleTimeouts.count === 0;
  let at = 0;
  for (let id = 0; id < count; id++) {
    const meta = entries[id * ENTRY_WORDS + META]!;
    if (untimed && (meta & KIND) === NUMBER && meta >>> 8 <= INLINE_KEY_BYTES)
      at = writeShortKeyedNumber(entries, id, at);
    else if ((meta & KIND) !== ABSENT) at = writeKeyed(table, id, at);
    if (at >= BLOB_WORDS) at = flush(blobs, at);
  }
  flush(blobs, at);
  return blobs;
}

function flush(blobs: Buffer[], words: number): 0 {
  if (words > 0) blobs.push(toFrame([new Uint8Array(scratch.buffer, 0, words * 4)]));
  return 0;
}

function roomFor(words: number): Int32Array {
  if (words > scratch.length) scratch = grown(scratch, words);
  return scratch;
}

function writeRanked({ keys, heap }: StateTable, id: number, at: number): number {
  const { entries } = keys;
  const first = entries[id * ENTRY_WORDS]!;
  const second = entries[id * ENTRY_WORDS + 1]!;
  if (kindOf(entries, id) === BYTES) {
    const out = roomFor(at + 2 + wordsFor(second));
    out[at] = (id << RANK_SHIFT) | RANKED_BYTES;
    out[at + 1] = second;
    copyWords(heap.words, first, out, at + 2, wordsFor(second));
    return at + 2 + wordsFor(second);
  }
  const out = roomFor(at + 3);
  const number = keys.numbers[id * 4]!;
  // -0 must stay a double. Its sign is in the second word.
  const isInteger = (number | 0) === number && (number !== 0 || second === 0);
  out[at] = (id << RANK_SHIFT) | (isInteger ? RANKED_INTEGER : RANKED_DOUBLE);
  out[at + 1] = isInteger ? number : first;
  out[at + 2] = second;
  return at + (isInteger ? 2 : 3);
}

/**
 * The fast path for a number with a short key and no timeout. It copies all five words that a short key can have, which
 * is faster than a loop of varying length, and the value then overwrites those that the key does not use.
 */
function writeShortKeyedNumber(entries: Int32Array, id: number, at: number): number {
  const out = roomFor(at + ENTRY_WORDS);
  const base = id * ENTRY_WORDS;
  const keyLength = entries[base + META]! >>> 8;
  out[at] = (keyLength << 8) | NUMBER;
  out[at + 1] = entries[base + KEY]!;
  out[at + 2] = entries[base + KEY + 1]!;
  out[at + 3] = entries[base + KEY + 2]!;
  out[at + 4] = entries[base + KEY + 3]!;
  out[at + 5] = entries[base + KEY + 4]!;
  const valueAt = at + 1 + wordsFor(keyLength);
  out[valueAt] = entries[base]!;
  out[valueAt + 1] = entries[base + 1]!;
  return valueAt + 2;
}

function writeKeyed(table: StateTable, id: number, start: number): number {
  const { keys, idleTimeouts } = table;
  const kind = table.kind(id);
  const keyLength = keys.keyLength(id);
  const keyWords = wordsFor(keyLength);
  const first = keys.entries[id * ENTRY_WORDS]!;
  const second = keys.entries[id * ENTRY_WORDS + 1]!;
  const timed = idleTimeouts.lastSeen(id) !== 0;
  const out = roomFor(start + 7 + keyWords + (kind === BYTES ? wordsFor(second) : 0));
  let at = start;
  out[at++] = (keyLength << 8) | (timed ? TIMED : 0) | kind;
  copyWords(keys.keyWords(id), keys.keyStart(id), out, at, keyWords);
  at += keyWords;
  if (kind === NUMBER) {
    out[at++] = first;
    out[at++] = second;
  } else if (kind === BYTES) {
    out[at++] = second;
    copyWords(table.heap.words, first, out, at, wordsFor(second));
    at += wordsFor(second);
  }
  if (!timed) return at;
  doubles[0] = idleTimeouts.lastSeen(id);
  doubles[1] = idleTimeouts.ownTimeoutMs(id);
  copyWords(doubleWords, 0, out, at, TIMES_WORDS);
  return at + TIMES_WORDS;
}
