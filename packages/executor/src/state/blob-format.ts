import { hashKey, openFrames, toFrame, wordsFor } from "@millrace/shared";
import { copyWords, grown } from "../growth.js";
import { ABSENT, BYTES, ENTRY_WORDS, KIND, NUMBER, TIMED } from "./entry-layout.js";
import type { StateTable } from "./state-table.js";

/*
 * A state blob is one or more frames of entries. An entry is made of little-endian 32-bit words:
 *
 *     key length << 8 | TIMED | kind
 *     the key, padded with zeros
 *     ABSENT: nothing, the key is deleted.  NUMBER: a double.  BYTES: the length, then the bytes, padded with zeros.
 *     if TIMED: two doubles, the time of the key's last record and its own timeout or 0
 */

/** Keeps a large shard from becoming one value that stalls Redis, or a restore's memory. */
const BLOB_WORDS = 1024 * 1024;

let scratch = new Int32Array(16 * 1024);
const times = new Float64Array(2);
const timeWords = new Int32Array(times.buffer);

/** The entries with these ids, deleted ones included. */
export function encodeDelta(table: StateTable, ids: Int32Array): Buffer[] {
  return encode(table, ids, ids.length);
}

/** Every key that has state. */
export function encodeBase(table: StateTable): Buffer[] {
  return encode(table, undefined, table.keys.count);
}

function encode(table: StateTable, ids: Int32Array | undefined, count: number): Buffer[] {
  const blobs: Buffer[] = [];
  let at = 0;
  const flush = (words: number): void => void blobs.push(toFrame([new Uint8Array(scratch.buffer, 0, words * 4)]));
  for (let index = 0; index < count; index++) {
    if (!ids && table.kind(index) === ABSENT) continue;
    at = writeEntry(table, ids ? ids[index]! : index, at);
    if (at < BLOB_WORDS) continue;
    flush(at);
    at = 0;
  }
  if (at > 0) flush(at);
  return blobs;
}

function writeEntry(table: StateTable, id: number, start: number): number {
  const { keys, timers } = table;
  const kind = table.kind(id);
  const keyLength = keys.keyLength(id);
  const keyWords = wordsFor(keyLength);
  const first = keys.entries[id * ENTRY_WORDS]!;
  const second = keys.entries[id * ENTRY_WORDS + 1]!;
  const timed = timers.lastSeen(id) !== 0;
  const needed = start + 7 + keyWords + (kind === BYTES ? wordsFor(second) : 0);
  if (needed > scratch.length) scratch = grown(scratch, needed);

  const out = scratch;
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
  times[0] = timers.lastSeen(id);
  times[1] = timers.ownTimeoutMs(id);
  copyWords(timeWords, 0, out, at, 4);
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
    if (timed) copyWords(words, at - 4, timeWords, 0, 4);
    table.timers.set(id, timed ? times[0]! : 0, timed ? times[1]! : 0);
  }
  return true;
}
