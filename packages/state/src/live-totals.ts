import { wordsFor } from "@millrace/codec";
import { ABSENT, BYTES } from "./entry-layout.js";

/**
 * Counts a table's keys that have state, the words that those keys take, and the words that their encoded values take.
 */
export class LiveTotals {
  keys = 0;
  keyWords = 0;
  heapWords = 0;
  private committed = { keys: 0, keyWords: 0, heapWords: 0 };

  /** Adds an entry to the totals, or with `sign` -1 subtracts it. */
  count(kind: number, keyLength: number, valueLength: number, sign: 1 | -1): void {
    if (kind === ABSENT) return;
    this.keys += sign;
    this.keyWords += sign * wordsFor(keyLength);
    if (kind === BYTES) this.heapWords += sign * wordsFor(valueLength);
  }

  commit(): void {
    this.committed = { keys: this.keys, keyWords: this.keyWords, heapWords: this.heapWords };
  }

  rollback(): void {
    Object.assign(this, this.committed);
  }
}
