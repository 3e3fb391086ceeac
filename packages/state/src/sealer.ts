import { wordsFor, type ValueCodec } from "@millrace/codec";
import { kindOf, setKind } from "./entry-kind.js";
import {
  ABSENT,
  BYTES,
  CHANGED,
  EMPTIED,
  ENTRY_WORDS,
  KIND,
  RANKED_HEADER_WORDS,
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

/** A vacuum replaces `keys` and `idleTimeouts` with new objects, so the sealer reads them from the table each time. */
interface Table {
  readonly keys: KeyTable;
  readonly heap: ValueHeap;
  readonly idleTimeouts: IdleTimeouts;
}

type Refuse = (id: number, error: unknown) => never;

/**
 * Seals a table once a batch has made all its changes: encodes the decoded states, marks in the undo log which entries
 * really changed, and updates the totals.
 */
export class Sealer {
  /** The batch's decoded states. An `OBJECT` entry holds its index here. */
  objects: unknown[] = [];
  /** Whether sealing found any key without state, which the commit must then delete. */
  emptied = false;
  /** How many values the batch has added to the heap. */
  private added = 0;
  /** How many keys had an encoded value before the batch, and have a different one now. */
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

  /**
   * Encodes an `OBJECT` entry that the batch has finished with. It also seals it, unless its timeout may still change.
   */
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
      // The value cannot be stored. It stays an object, so `seal` will meet the same error and report it.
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

  /**
   * Whether the batch added exactly `count` values to the heap, each replacing the encoded value of a different key.
   */
  onlyReplaced(count: number): boolean {
    return count === this.replaced && count === this.added;
  }

  /** Resets the sealer for the next attempt. */
  clear(): void {
    this.objects = [];
    this.emptied = false;
    this.added = this.replaced = 0;
  }

  /**
   * The fast path for an entry that held an encoded value before and after the batch, and whose timeout is unchanged.
   */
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

  /** If the new bytes equal the old ones, the entry points at the old ones again, and so counts as unchanged. */
  private encodeObject(id: number, undoIndex: number): void {
    const { undo } = this;
    const { heap, keys } = this.table;
    const { entries } = keys;
    let at = heap.end + RANKED_HEADER_WORDS;
    const length = heap.addValue(id, this.objects[entries[id * ENTRY_WORDS]!], this.codec);
    const sameLength = (undo.flags(undoIndex) & KIND) === BYTES && undo.second(undoIndex) === length;
    if (sameLength && heap.equal(undo.first(undoIndex), at, length)) {
      heap.end = at - RANKED_HEADER_WORDS;
      at = undo.first(undoIndex);
    } else {
      this.added++;
    }
    entries[id * ENTRY_WORDS] = at;
    entries[id * ENTRY_WORDS + 1] = length;
    setKind(entries, id, BYTES);
  }
}
