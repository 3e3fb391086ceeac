import { wordsFor, type ValueCodec } from "@millrace/codec";
import { kindOf, setKind } from "./entry-kind.js";
import {
  ABSENT,
  BYTES,
  CHANGED,
  EMPTIED,
  ENTRY_WORDS,
  KIND,
  LABEL_WORDS,
  META,
  NUMBER,
  OBJECT,
  SEALED,
  TOUCHED,
  UNDO_WORDS,
  UNSAVED,
} from "./entry-layout.js";
import type { KeyTable } from "./key-table.js";
import type { IdleTimeouts } from "./idle-timeouts.js";
import type { LiveTotals } from "./live-totals.js";
import type { UndoLog } from "./undo-log.js";
import type { ValueHeap } from "./value-heap.js";

/** A vacuum replaces the keys and the idleTimeouts, so they are read from the table each time. */
interface Table {
  readonly keys: KeyTable;
  readonly heap: ValueHeap;
  readonly idleTimeouts: IdleTimeouts;
}

type Refuse = (id: number, error: unknown) => never;

/** Ends a table's batch: encodes its objects, flags in the undo log what has changed, and brings the totals up to date. */
export class Sealer {
  /** The batch's decoded states. An `OBJECT` entry holds its index here. */
  objects: unknown[] = [];
  /** The sealed batch may have deleted keys. */
  emptied = false;
  /** How many values the batch has added to the heap, and how many keys it sealed with new bytes for old. */
  private added = 0;
  private replaced = 0;

  constructor(
    private readonly table: Table,
    private readonly undo: UndoLog,
    private readonly live: LiveTotals,
    private readonly codec: ValueCodec,
  ) {}

  seal(refuse: Refuse): void {
    const { undo } = this;
    const { entries } = this.table.keys;
    const logged = undo.words;
    for (let index = 0; index < undo.length; index++) {
      const at = index * UNDO_WORDS;
      if ((logged[at + 3]! & SEALED) !== 0) continue;
      const base = logged[at]! * ENTRY_WORDS;
      if ((entries[base + META]! & KIND) === OBJECT) this.encodeOrRefuse(index, refuse);
      const meta = entries[base + META]!;
      if ((meta & (KIND | UNSAVED)) === NUMBER && logged[at + 3] === NUMBER) {
        if (entries[base + 1] !== logged[at + 2] || entries[base] !== logged[at + 1])
          logged[at + 3] = NUMBER | CHANGED | UNSAVED;
      } else if ((meta & (KIND | UNSAVED)) === BYTES && logged[at + 3] === BYTES) {
        this.sealBytes(base, at);
      } else {
        this.sealEntry(index);
      }
      entries[base + META]! &= ~(TOUCHED | UNSAVED);
    }
    this.objects = [];
  }

  /** Encodes an `OBJECT` entry that the batch has done with, and seals it too unless its times may change. */
  encodeEarly(id: number): void {
    const { undo, objects } = this;
    const { keys, idleTimeouts } = this.table;
    const { entries } = keys;
    const index = entries[id * ENTRY_WORDS]!;
    const undoIndex = entries[id * ENTRY_WORDS + 1]!;
    if (undo.id(undoIndex) !== id) return;
    try {
      this.encodeObject(id, undoIndex);
    } catch {
      // It stays an object, for `seal` to refuse.
      return;
    }
    if (index === objects.length - 1) objects.pop();
    else objects[index] = undefined;
    if (undo.flags(undoIndex) !== BYTES || idleTimeouts.count > 0 || idleTimeouts.defaultTimeoutMs !== undefined)
      return;
    if ((entries[id * ENTRY_WORDS + META]! & UNSAVED) !== 0) return;
    this.sealBytes(id * ENTRY_WORDS, undoIndex * UNDO_WORDS);
    undo.addFlags(undoIndex, SEALED);
    entries[id * ENTRY_WORDS + META]! &= ~TOUCHED;
  }

  /** Whether all that the batch added to the heap is one new value for each of so many keys that had one. */
  onlyReplaced(count: number): boolean {
    return count === this.replaced && count === this.added;
  }

  /** For the next batch, or the next try. */
  clear(): void {
    this.objects = [];
    this.emptied = false;
    this.added = this.replaced = 0;
  }

  /** For an entry that had bytes, has bytes, and whose times are as they were. */
  private sealBytes(base: number, undoAt: number): void {
    const { entries } = this.table.keys;
    const logged = this.undo.words;
    if (entries[base] === logged[undoAt + 1]) return;
    logged[undoAt + 3] = BYTES | CHANGED | UNSAVED;
    this.live.heapWords += wordsFor(entries[base + 1]!) - wordsFor(logged[undoAt + 2]!);
    this.replaced++;
  }

  private sealEntry(index: number): void {
    const { undo, live } = this;
    const { keys } = this.table;
    const { entries } = keys;
    const id = undo.id(index);
    const base = id * ENTRY_WORDS;
    const before = undo.flags(index) & KIND;
    const now = kindOf(entries, id);
    const sameWords = entries[base] === undo.first(index) && entries[base + 1] === undo.second(index);
    if (now !== before || (now !== ABSENT && !sameWords)) {
      undo.addFlags(index, CHANGED | UNSAVED);
      if (now !== NUMBER || before !== NUMBER) {
        live.count(before, keys.keyLength(id), undo.second(index), -1);
        live.count(now, keys.keyLength(id), entries[base + 1]!, 1);
      }
    } else if (now !== ABSENT) {
      undo.addFlags(index, entries[base + META]! & UNSAVED);
    }
    if (now === ABSENT) {
      undo.addFlags(index, EMPTIED);
      this.emptied = true;
    }
  }

  private encodeOrRefuse(index: number, refuse: Refuse): void {
    try {
      this.encodeObject(this.undo.id(index), index);
    } catch (error) {
      refuse(this.undo.id(index), error);
    }
  }

  /** An object that encodes as it did before goes back to its old bytes, and so counts as unchanged. */
  private encodeObject(id: number, undoIndex: number): void {
    const { undo } = this;
    const { heap, keys } = this.table;
    const { entries } = keys;
    let at = heap.end + LABEL_WORDS;
    const length = heap.addValue(id, this.objects[entries[id * ENTRY_WORDS]!], this.codec);
    const sameLength = (undo.flags(undoIndex) & KIND) === BYTES && undo.second(undoIndex) === length;
    if (sameLength && heap.equal(undo.first(undoIndex), at, length)) {
      heap.end = at - LABEL_WORDS;
      at = undo.first(undoIndex);
    } else {
      this.added++;
    }
    entries[id * ENTRY_WORDS] = at;
    entries[id * ENTRY_WORDS + 1] = length;
    setKind(entries, id, BYTES);
  }
}
