import { openFrames, wordsFor } from "@millrace/codec";
import {
  BYTES,
  copyWords,
  KIND,
  NUMBER,
  RANK_SHIFT,
  RANKED_BYTES,
  RANKED_DOUBLE,
  RANKED_FORM,
  TIMED,
  TIMES_WORDS,
  type StateTable,
} from "@millrace/state";
import { EntryReader } from "./entry-reader.js";

/** Two views of the same memory, to turn words into doubles and back. */
const doubles = new Float64Array(2);
const doubleWords = new Int32Array(doubles.buffer);

/**
 * Replays a blob's entries on the table. Returns false if the blob is damaged, after which the table must not be used.
 */
export function applyBlob(table: StateTable, blob: Uint8Array): boolean {
  const intact = openFrames(blob)?.every((payload) => applyFrame(table, new EntryReader(payload))) ?? false;
  if (intact) table.commit();
  return intact;
}

function applyFrame(table: StateTable, reader: EntryReader): boolean {
  while (reader.next()) {
    if (!reader.isRanked) applyKeyed(table, reader);
    else if (reader.header >>> RANK_SHIFT < table.size) applyRanked(table, reader);
    else return false;
  }
  return reader.atEnd;
}

function applyKeyed(table: StateTable, reader: EntryReader): void {
  const { words, header, valueStart } = reader;
  const kind = header & KIND;
  const id = table.keys.intern(words, reader.start + 1, header >>> 8, reader.hash);
  if (kind === BYTES) restoreBytes(table, id, words, valueStart);
  else if (kind === NUMBER) table.restore(id, kind, words[valueStart]!, words[valueStart + 1]!);
  else table.restore(id, kind, 0, 0);
  const timed = (header & TIMED) !== 0;
  if (timed) copyWords(words, reader.end - TIMES_WORDS, doubleWords, 0, TIMES_WORDS);
  table.idleTimeouts.set(id, timed ? doubles[0]! : 0, timed ? doubles[1]! : 0);
}

function applyRanked(table: StateTable, { words, header, valueStart }: EntryReader): void {
  // Once the deleted keys are gone from the table, a key's rank is its id.
  table.dropDeletedKeys();
  const id = header >>> RANK_SHIFT;
  const form = header & RANKED_FORM;
  if (form === RANKED_BYTES) {
    restoreBytes(table, id, words, valueStart);
  } else if (form === RANKED_DOUBLE) {
    table.restore(id, NUMBER, words[valueStart]!, words[valueStart + 1]!);
  } else {
    doubles[0] = words[valueStart]!;
    table.restore(id, NUMBER, doubleWords[0]!, doubleWords[1]!);
  }
  table.idleTimeouts.set(id, 0, 0);
}

function restoreBytes(table: StateTable, id: number, words: Int32Array, valueStart: number): void {
  const length = words[valueStart]!;
  table.restore(id, BYTES, table.heap.addWords(words, valueStart + 1, wordsFor(length)), length);
}
