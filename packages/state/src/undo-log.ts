import { UNDO_WORDS } from "./entry-layout.js";
import { grown } from "./growth.js";

const FIRST_WORDS = 64;

/** What each entry held before the batch first touched it: its id, its two value words, and its flags. */
export class UndoLog {
  length = 0;
  words = new Int32Array(FIRST_WORDS);

  get memoryBytes(): number {
    return this.words.byteLength;
  }

  push(id: number, first: number, second: number, flags: number): void {
    const at = this.length++ * UNDO_WORDS;
    if (at + UNDO_WORDS > this.words.length) this.words = grown(this.words, at + UNDO_WORDS);
    const { words } = this;
    words[at] = id;
    words[at + 1] = first;
    words[at + 2] = second;
    words[at + 3] = flags;
  }

  id(index: number): number {
    return this.words[index * UNDO_WORDS]!;
  }

  first(index: number): number {
    return this.words[index * UNDO_WORDS + 1]!;
  }

  second(index: number): number {
    return this.words[index * UNDO_WORDS + 2]!;
  }

  flags(index: number): number {
    return this.words[index * UNDO_WORDS + 3]!;
  }

  addFlags(index: number, flags: number): void {
    this.words[index * UNDO_WORDS + 3]! |= flags;
  }

  /** Fills `ids` with those of the records that have the flag, and returns the filled part. */
  flagged(flag: number, ids: Int32Array): Int32Array {
    let count = 0;
    for (let index = 0; index < this.length; index++)
      if ((this.flags(index) & flag) !== 0) ids[count++] = this.id(index);
    return ids.subarray(0, count);
  }

  /** Empties the log. It keeps its memory for the next batch, unless that is far more than this batch needed. */
  clear(): void {
    const used = Math.max(FIRST_WORDS, this.length * UNDO_WORDS);
    if (this.words.length > 8 * used) this.words = new Int32Array(used);
    this.length = 0;
  }
}
