import { hashKey, openFrames, toFrame, wordsFor } from "@millrace/codec";
import { kindOf } from "./entry-kind.js";
import {
  ABSENT,
  BYTES,
  ENTRY_WORDS,
  INLINE_KEY_BYTES,
  KEY,
  KIND,
  META,
  NUMBER,
  RANK_SHIFT,
  RANKED,
  RANKED_BYTES,
  RANKED_DOUBLE,
  RANKED_FORM,
  RANKED_INTEGER,
  TIMED,
} from "./entry-layout.js";
import { copyWords, grown } from "./growth.js";
import type { StateTable } from "./state-table.js";

/*
 * A state blob is one or more frames of entries. An entry is made of little-endian 32-bit words:
 *
 *     key length << 8 | TIMED | kind
 *     the key, padded with zeros
 *     ABSENT: nothing, the key is deleted.  NUMBER: a double.  BYTES: the length, then the bytes, padded with zeros.
 *     if TIMED: two doubles, the time of the key's last record and its own timeout or 0
 *
 * A new value for a key that the shard has may instead name the key by its rank: its place, from 0, among the keys
 * that have state, in the order in which they were added. Such a key has no times.
 *
 *     rank << 4 | RANKED_INTEGER, RANKED_DOUBLE or RANKED_BYTES
 *     a word, a double, or a length and bytes as above
 */

/** Keeps a large shard from becoming one value that stalls Redis, or a restore's memory. */
const BLOB_WORDS = 1024 * 1024;

let scratch = new Int32Array(16 * 1024);
const doubles = new Float64Array(2);
const doubleWords = new Int32Array(doubles.buffer);

/** The entries with these ids, deleted ones included. */
export function encodeDelta(table: StateTable, ids: Int32Array): Buffer[] {
  const blobs: Buffer[] = [];
  const rankedIds = table.timers.count === 0 ? table.rankedIds : 0;
  const replacements = rankedIds > 0 ? table.replacements(ids.length) : undefined;
  if (replacements && replacements.length <= 4 * BLOB_WORDS) return [toFrame([replacements])];
  let at = 0;
  for (let index = 0; index < ids.length; index++) {
    const id = ids[index]!;
    at = id < rankedIds ? writeRanked(table, id, at) : writeEntry(table, id, at);
    if (at >= BLOB_WORDS) at = flush(blobs, at);
  }
  flush(blobs, at);
  return blobs;
}

/** Every key that has state, and none by rank. */
export function encodeBase(table: StateTable): Buffer[] {
  const blobs: Buffer[] = [];
  const { entries, count } = table.keys;
  const untimed = table.timers.count === 0;
  let at = 0;
  for (let id = 0; id < count; id++) {
    const meta = entries[id * ENTRY_WORDS + META]!;
    if (untimed && (meta & KIND) === NUMBER && meta >>> 8 <= INLINE_KEY_BYTES) at = writePlain(entries, id, at);
    else if ((meta & KIND) !== ABSENT) at = writeEntry(table, id, at);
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
  // The sign of a zero is in its second word.
  const isInteger = (number | 0) === number && (number !== 0 || second === 0);
  out[at] = (id << RANK_SHIFT) | (isInteger ? RANKED_INTEGER : RANKED_DOUBLE);
  out[at + 1] = isInteger ? number : first;
  out[at + 2] = second;
  return at + (isInteger ? 2 : 3);
}

/** An untimed number with an inline key. Copying all five of the key's words spares a loop of varying length. */
function writePlain(entries: Int32Array, id: number, at: number): number {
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

function writeEntry(table: StateTable, id: number, start: number): number {
  const { keys, timers } = table;
  const kind = table.kind(id);
  const keyLength = keys.keyLength(id);
  const keyWords = wordsFor(keyLength);
  const first = keys.entries[id * ENTRY_WORDS]!;
  const second = keys.entries[id * ENTRY_WORDS + 1]!;
  const timed = timers.lastSeen(id) !== 0;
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
  doubles[0] = timers.lastSeen(id);
  doubles[1] = timers.ownTimeoutMs(id);
  copyWords(doubleWords, 0, out, at, 4);
  return at + 4;
}

/** Returns false if the blob is damaged, after which the table must not be used. */
export function applyBlob(table: StateTable, blob: Uint8Array): boolean {
  const whole = openFrames(blob)?.every((payload) => {
    return (
      payload.length % 4 === 0 && apply(table, new Int32Array(payload.buffer, payload.byteOffset, payload.length / 4))
    );
  });
  if (whole) table.commit();
  return whole === true;
}

function apply(table: StateTable, words: Int32Array): boolean {
  for (let at = 0; at < words.length;) {
    const header = words[at]!;
    const kind = header & KIND;
    if (kind === RANKED) {
      at = applyRanked(table, words, at);
      if (at < 0) return false;
      continue;
    }
    const keyLength = header >>> 8;
    const keyAt = at + 1;
    const valueAt = keyAt + wordsFor(keyLength);
    const valueWords = kind === NUMBER ? 2 : kind === BYTES ? 1 + wordsFor(words[valueAt] ?? 0) : 0;
    const timed = (header & TIMED) !== 0;
    at = valueAt + valueWords + (timed ? 4 : 0);
    if (at > words.length || keyLength === 0 || (header & 0xff & ~TIMED) > BYTES) return false;

    const id = table.keys.intern(words, keyAt, keyLength, hashKey(words, keyAt, keyLength));
    if (kind === BYTES)
      table.restore(id, kind, table.heap.addWords(words, valueAt + 1, valueWords - 1), words[valueAt]!);
    else if (kind === NUMBER) table.restore(id, kind, words[valueAt]!, words[valueAt + 1]!);
    else table.restore(id, kind, 0, 0);
    if (timed) copyWords(words, at - 4, doubleWords, 0, 4);
    table.timers.set(id, timed ? doubles[0]! : 0, timed ? doubles[1]! : 0);
  }
  return true;
}

/** Returns where the entry ends, or -1 if it is damaged. */
function applyRanked(table: StateTable, words: Int32Array, at: number): number {
  const form = words[at]! & RANKED_FORM;
  const id = words[at]! >>> RANK_SHIFT;
  const first = words[at + 1] ?? 0;
  const end = at + 2 + (form === RANKED_BYTES ? wordsFor(first) : form === RANKED_DOUBLE ? 1 : 0);
  if (end > words.length || id >= table.size || form > RANKED_BYTES) return -1;
  table.closeGaps();
  if (form === RANKED_BYTES) {
    table.restore(id, BYTES, table.heap.addWords(words, at + 2, end - at - 2), first);
  } else if (form === RANKED_DOUBLE) {
    table.restore(id, NUMBER, first, words[at + 2]!);
  } else {
    doubles[0] = first;
    table.restore(id, NUMBER, doubleWords[0]!, doubleWords[1]!);
  }
  table.timers.set(id, 0, 0);
  return end;
}
