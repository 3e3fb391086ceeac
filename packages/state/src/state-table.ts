import { decodeEntryKey, isEntryHeader, wordsFor, type ValueCodec } from "@millrace/codec";
import { kindOf, setKind } from "./entry-kind.js";
import {
  ABSENT,
  BYTES,
  CHANGED,
  EMPTIED,
  ENTRY_WORDS,
  KIND,
  LOOKUP_KEYS,
  META,
  NUMBER,
  OBJECT,
  TOUCHED,
  UNSAVED,
} from "./entry-layout.js";
import { grown } from "./growth.js";
import { KeyTable } from "./key-table.js";
import { IdleTimeouts } from "./idle-timeouts.js";
import { LiveTotals } from "./live-totals.js";
import { Sealer } from "./sealer.js";
import { UndoLog } from "./undo-log.js";
import { ValueHeap } from "./value-heap.js";

/** The memory behind the result of `unsavedIds`, which all tables on this thread share. */
let unsaved = new Int32Array(0);
/** `prefetchValue` stores what it reads here, or the compiler would remove the reads. */
const prefetched = new Int32Array(1);

/** Something that is worked out from a table's entries and refers to them by id. It is not stored. */
export interface TableIndex {
  readonly memoryBytes: number;
  commit(): void;
  rollback(): void;
}

/**
 * One shard of one operator's state. In each batch the caller reads and writes keys, then calls `seal`, and
 * then `commit` or `rollback`.
 *
 * Keys keep the order in which they were added, through deletions, undos and restores, so that the order of a job's
 * output does not depend on what happened to the cluster.
 */
export class StateTable {
  keys = new KeyTable();
  readonly heap = new ValueHeap();
  idleTimeouts: IdleTimeouts;
  /** It commits and rolls back with the table. The table drops it when ids change, or when a blob is applied. */
  index: TableIndex | undefined;
  private readonly undo = new UndoLog();
  private readonly live = new LiveTotals();
  private readonly sealer: Sealer;
  /** The number of entries and the end of the heap at the last commit. A rollback cuts both back to this. */
  private committed = { entries: 0, heapEnd: 0 };

  constructor(
    private readonly codec: ValueCodec,
    defaultTimeoutMs?: number,
  ) {
    this.idleTimeouts = new IdleTimeouts(defaultTimeoutMs);
    this.sealer = new Sealer(this, this.undo, this.live, codec);
  }

  /** The number of keys that have state, as of the last `seal`. */
  get size(): number {
    return this.live.keys;
  }

  get memoryBytes(): number {
    return (
      (this.index?.memoryBytes ?? 0) +
      this.keys.memoryBytes +
      this.heap.words.byteLength +
      this.idleTimeouts.memoryBytes +
      this.undo.memoryBytes
    );
  }

  /** About how many bytes it would take to store every key. */
  get liveBytes(): number {
    const { keys, keyWords, heapWords } = this.live;
    return 4 * (3 * keys + keyWords + heapWords + 4 * this.idleTimeouts.count);
  }

  /** The key's id, which is valid until the next commit or rollback. A new key is added, with no state yet. */
  entry(words: Int32Array, at: number, length: number, hash: number): number {
    return this.open(this.keys.intern(words, at, length, hash));
  }

  /**
   * Like `KeyTable.internAll`, and also prefetches the keys' encoded values. The caller must then call `open` with each
   * id.
   */
  internAll(words: Int32Array, start: number, end: number, ids: Int32Array): number {
    const stop = this.keys.internAll(words, start, end, ids);
    const { entries } = this.keys;
    const held = this.heap.words;
    for (let at = start, i = 0; this.holdsObjects && at < stop; at += 2 + wordsFor(words[at + 1]!)) {
      prefetchValue(entries, ids[i++]! * ENTRY_WORDS, held);
    }
    return stop;
  }

  /** Puts a new key in the undo log, so that it is deleted again if the batch gives it no state. Returns `id`. */
  open(id: number): number {
    if (id >= this.committed.entries) this.touch(id);
    return id;
  }

  /** Whether the batch has changed the entry, or has read its object. */
  isTouched(id: number): boolean {
    return (this.keys.entries[id * ENTRY_WORDS + META]! & TOUCHED) !== 0;
  }

  kind(id: number): number {
    return kindOf(this.keys.entries, id);
  }

  /** The state for a function to work on. An object is decoded once in a batch, and saved if it is changed in place. */
  read(id: number): unknown {
    return this.kind(id) === NUMBER ? this.keys.numbers[id * 4] : this.readOther(id);
  }

  /** A copy of a sealed state. Changing it does not change the table. */
  copy(id: number): unknown {
    const kind = this.kind(id);
    if (kind !== BYTES) return kind === NUMBER ? this.keys.numbers[id * 4] : undefined;
    const { entries } = this.keys;
    return this.heap.decode(entries[id * ENTRY_WORDS]!, entries[id * ENTRY_WORDS + 1]!, this.codec);
  }

  /**
   * The key's state at the last commit, also in the middle of a batch: a number, or its encoded bytes. Changes nothing.
   */
  committedState(words: Int32Array, length: number, hash: number): number | Uint8Array | undefined {
    const { undo, keys } = this;
    const id = keys.find(words, 0, length, hash);
    if (id < 0) return undefined;
    let index = 0;
    while (index < undo.length && undo.id(index) !== id) index++;
    return this.stateBefore(id, index);
  }

  /** The same for several entries, by their ids. */
  committedStates(ids: readonly number[]): (number | Uint8Array | undefined)[] {
    const { undo } = this;
    const inUndo = new Map(ids.map((id) => [id, undo.length]));
    for (let index = undo.length - 1; index >= 0; index--)
      if (inUndo.has(undo.id(index))) inUndo.set(undo.id(index), index);
    return ids.map((id) => this.stateBefore(id, inUndo.get(id)!));
  }

  /** The user's key: the entry's own, or for one of a key's many entries, the key that it belongs to. */
  userKey(id: number): unknown {
    const { keys } = this;
    const [words, at] = [keys.keyWords(id), keys.keyStart(id)];
    return isEntryHeader(words[at]!) ? decodeEntryKey(words, at, keys.keyLength(id)).key : keys.key(id);
  }

  /** `index` is the entry's place in the undo log, or the log's length if the batch has not touched it. */
  private stateBefore(id: number, index: number): number | Uint8Array | undefined {
    const { undo, keys } = this;
    const touched = index < undo.length;
    const kind = touched ? undo.flags(index) & KIND : this.kind(id);
    const value = touched
      ? Int32Array.of(undo.first(index), undo.second(index))
      : keys.entries.slice(id * ENTRY_WORDS, id * ENTRY_WORDS + 2);
    if (kind === NUMBER) return new Float64Array(value.buffer)[0];
    return kind === BYTES ? Buffer.from(this.heap.bytesAt(value[0]!, value[1]!)) : undefined;
  }

  /**
   * Here and in `read`, the code for numbers is kept apart, and short enough for V8 to inline it into a user's
   * function.
   */
  write(id: number, state: unknown): void {
    if (typeof state !== "number" || this.kind(id) !== NUMBER) return this.writeOther(id, state);
    const { numbers } = this.keys;
    if (Object.is(numbers[id * 4], state)) return;
    this.touch(id);
    numbers[id * 4] = state;
  }

  /**
   * Tells the table that the batch will not use this key again. The key's object is then encoded at once, while it is
   * still in the processor's cache, and the garbage collector need not keep it until `seal`.
   */
  finishKey(id: number): void {
    if (this.kind(id) === OBJECT) this.sealer.encodeEarly(id);
  }

  get holdsObjects(): boolean {
    return this.live.heapWords > 0;
  }

  remove(id: number): void {
    this.setTime(id, 0, 0);
    if (this.kind(id) === ABSENT) return;
    this.touch(id);
    setKind(this.keys.entries, id, ABSENT);
  }

  /** Notes that the key had a record. Only a key that has state and can time out keeps a time. */
  markSeen(id: number, time: number, timeoutMs = this.idleTimeouts.ownTimeoutMs(id)): void {
    const timed = this.kind(id) !== ABSENT && (timeoutMs !== 0 || this.idleTimeouts.defaultTimeoutMs !== undefined);
    this.setTime(id, timed ? time : 0, timed ? timeoutMs : 0);
  }

  /** Counts idleness from `time` for the keys that were stored before the operator had a timeout. */
  startMissingTimeouts(time: number): void {
    if (this.idleTimeouts.defaultTimeoutMs === undefined || this.idleTimeouts.count >= this.size) return;
    for (let id = 0; id < this.keys.count; id++) if (this.idleTimeouts.lastSeen(id) === 0) this.markSeen(id, time);
  }

  /**
   * Turns the batch's objects into bytes, and finds what changed. `refuse` is called for a state that cannot be stored.
   */
  seal(refuse: (id: number, error: unknown) => never): void {
    this.sealer.seal(refuse);
  }

  /** After `seal`: the keys whose state changed, in the order in which the batch first touched them. */
  changedIds(): Int32Array {
    return this.undo.flagged(CHANGED, new Int32Array(this.undo.length));
  }

  /** After `seal`: the keys that the delta must hold. The result is valid until this is next called on any table. */
  unsavedIds(): Int32Array {
    if (unsaved.length < this.undo.length) unsaved = grown(unsaved, this.undo.length);
    return this.undo.flagged(UNSAVED, unsaved);
  }

  /**
   * After `seal`: if all `count` unsaved keys only had one encoded value replaced by another, then what the batch added to
   * the heap is already their delta, and this returns it.
   */
  replacements(count: number): Buffer | undefined {
    if (!this.sealer.onlyReplaced(count)) return undefined;
    return this.heap.bytesAt(this.committed.heapEnd, 4 * (this.heap.end - this.committed.heapEnd));
  }

  /**
   * After `seal`: a delta may name a key by its rank if its id is below this. Such a key is in the store already, and its
   * id equals its rank. That holds for no key while the table has entries of deleted keys.
   */
  get rankedIds(): number {
    return this.keys.count === this.size ? this.committed.entries : 0;
  }

  /**
   * Removes the entries of deleted keys, after which every key's id is its rank. Only for loading a shard, outside any
   * batch.
   */
  dropDeletedKeys(): void {
    if (this.keys.count > this.size) this.vacuumKeys();
  }

  commit(): void {
    for (let index = 0; this.sealer.emptied && index < this.undo.length; index++) {
      if ((this.undo.flags(index) & EMPTIED) !== 0) this.keys.kill(this.undo.id(index));
    }
    this.undo.clear();
    this.sealer.clear();
    this.idleTimeouts.commit();
    this.index?.commit();
    if (this.keys.count > 1.5 * this.size + 16) this.vacuumKeys();
    if (this.heap.end > 2.5 * this.live.heapWords + 256) this.vacuumHeap();
    this.live.commit();
    this.committed = { entries: this.keys.count, heapEnd: this.heap.end };
  }

  rollback(): void {
    const { undo, committed } = this;
    const { entries } = this.keys;
    for (let index = undo.length - 1; index >= 0; index--) {
      const base = undo.id(index) * ENTRY_WORDS;
      entries[base] = undo.first(index);
      entries[base + 1] = undo.second(index);
      entries[base + META] = (entries[base + META]! & ~0xff) | (undo.flags(index) & KIND);
    }
    undo.clear();
    this.idleTimeouts.rollback();
    this.index?.rollback();
    this.keys.truncate(committed.entries);
    this.heap.end = committed.heapEnd;
    this.sealer.clear();
    this.live.rollback();
  }

  /** Sets an entry from a blob, outside any batch. The caller must call `commit` after the last one. */
  restore(id: number, kind: number, first: number, second: number): void {
    const { entries } = this.keys;
    this.index = undefined;
    if (kind !== NUMBER || this.kind(id) !== NUMBER) {
      const keyLength = this.keys.keyLength(id);
      this.live.count(this.kind(id), keyLength, entries[id * ENTRY_WORDS + 1]!, -1);
      this.live.count(kind, keyLength, second, 1);
    }
    entries[id * ENTRY_WORDS] = first;
    entries[id * ENTRY_WORDS + 1] = second;
    setKind(this.keys.entries, id, kind);
    if (kind === ABSENT) this.keys.kill(id);
  }

  private readOther(id: number): unknown {
    if (this.kind(id) === OBJECT) return this.sealer.objects[this.keys.entries[id * ENTRY_WORDS]!];
    const state = this.copy(id);
    if (typeof state === "object" && state !== null) this.writeOther(id, state);
    return state;
  }

  private writeOther(id: number, state: unknown): void {
    this.touch(id);
    if (typeof state === "number") {
      this.keys.numbers[id * 4] = state;
      setKind(this.keys.entries, id, NUMBER);
    } else if (this.kind(id) === OBJECT) {
      this.sealer.objects[this.keys.entries[id * ENTRY_WORDS]!] = state;
    } else {
      this.keys.entries[id * ENTRY_WORDS] = this.sealer.objects.push(state) - 1;
      this.keys.entries[id * ENTRY_WORDS + 1] = this.undo.length - 1;
      setKind(this.keys.entries, id, OBJECT);
    }
  }

  /** Records the entry in the undo log, unless this batch already has. It must be called before any change. */
  private touch(id: number): void {
    const { entries } = this.keys;
    const base = id * ENTRY_WORDS;
    const meta = entries[base + META]!;
    if ((meta & TOUCHED) !== 0) return;
    this.undo.push(id, entries[base]!, entries[base + 1]!, meta & KIND);
    entries[base + META] = meta | TOUCHED;
  }

  private setTime(id: number, lastSeen: number, timeoutMs: number): void {
    if (this.idleTimeouts.lastSeen(id) === lastSeen && this.idleTimeouts.ownTimeoutMs(id) === timeoutMs) return;
    this.touch(id);
    this.keys.entries[id * ENTRY_WORDS + META]! |= UNSAVED;
    this.idleTimeouts.change(id, lastSeen, timeoutMs);
  }

  /** Rebuilds the key table without the entries of deleted keys. This changes the ids, but not their order. */
  private vacuumKeys(): void {
    this.index = undefined;
    const idleTimeouts = new IdleTimeouts(this.idleTimeouts.defaultTimeoutMs);
    for (let id = 0, moved = 0; id < this.keys.count; id++) {
      if (!this.keys.isDead(id))
        idleTimeouts.set(moved++, this.idleTimeouts.lastSeen(id), this.idleTimeouts.ownTimeoutMs(id));
    }
    this.idleTimeouts = idleTimeouts;
    this.keys = this.keys.vacuumed();
  }

  /** Copies the current values into a new heap, leaving behind those that were replaced or deleted. */
  private vacuumHeap(): void {
    const { heap } = this;
    const { entries, count } = this.keys;
    // A steady job will fill the heap again, so it gets that room now and need not grow step by step.
    const before = heap.renew(Math.min(heap.words.length, 3 * this.live.heapWords));
    for (let start = 0; start < count; start += LOOKUP_KEYS) {
      const end = Math.min(count, start + LOOKUP_KEYS) * ENTRY_WORDS;
      for (let base = start * ENTRY_WORDS; base < end; base += ENTRY_WORDS) prefetchValue(entries, base, before);
      for (let base = start * ENTRY_WORDS; base < end; base += ENTRY_WORDS) {
        if ((entries[base + META]! & KIND) !== BYTES) continue;
        entries[base] = heap.addWords(before, entries[base]!, wordsFor(entries[base + 1]!));
      }
    }
  }
}

/** Reads both ends of an entry's value to bring it into the cache. Called in a short loop, many such reads overlap. */
function prefetchValue(entries: Int32Array, base: number, heap: Int32Array): void {
  if ((entries[base + META]! & KIND) !== BYTES) return;
  prefetched[0]! ^= heap[entries[base]!]! ^ heap[entries[base]! + wordsFor(entries[base + 1]!) - 1]!;
}
