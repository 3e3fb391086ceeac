import {
  copyOf,
  decodeEntryKey,
  EncodedKey,
  EntryKeyWriter,
  hashKey,
  ownerLengthOf,
  sectionOf,
  type Section,
  type SlotName,
  type ValueCodec,
} from "@millrace/codec";
import { ABSENT, OBJECT } from "../entry-layout.js";
import type { StateTable } from "../state-table.js";
import { EntryOrder } from "./entry-order.js";
import { NONE } from "./id-trees.js";

// All shards on the thread share this memory.
const entryKey = new EntryKeyWriter();
const { words } = entryKey;
const itemKey = new EncodedKey();

/** A batch numbers the entries that it appends from its id times this, so that it need not look for a free number. */
const SERIALS_PER_BATCH = 2 ** 22;

/**
 * One batch's view of a table in which each key of the user's has many entries (`codec/src/keys/entry-key.ts`). Each is
 * an ordinary entry of the table, so deltas, undo and compaction cost only the entries that changed.
 *
 * First select a key. Until the next is selected, on this or any other shard, searches are among that key's entries.
 * An entry is named by its id, and a search that finds nothing gives a negative number.
 */
export class KeyedEntries {
  private readonly order: EntryOrder;
  private serial: number;

  constructor(
    readonly table: StateTable,
    private readonly codec: ValueCodec,
    batch: number,
  ) {
    this.order = (table.index ??= new EntryOrder(table)) as EntryOrder;
    this.serial = (batch % 2 ** 30) * SERIALS_PER_BATCH;
  }

  /** Selects the encoded key of `length` bytes at `from[at]`. */
  select(from: Int32Array, at: number, length: number): void {
    entryKey.setOwner(from, at, length);
  }

  /** Selects the key to which an entry belongs. */
  selectOwnerOf(id: number): void {
    const { keys } = this.table;
    const [from, at] = [keys.keyWords(id), keys.keyStart(id)];
    this.select(from, at + 1, ownerLengthOf(from[at]!));
  }

  /** A new copy of the selected key. */
  key(): unknown {
    return entryKey.owner();
  }

  /** The entry's id, if it has a value. */
  find(section: Section, time: number, slot?: SlotName, item?: EncodedKey): number {
    const length = entryKey.write(section, time, slot, item);
    const id = this.table.keys.find(words, 0, length, hashKey(words, 0, length));
    return id >= 0 && this.has(id) ? id : NONE;
  }

  /** The entry's id, whether or not it has a value yet. */
  open(section: Section, time: number, slot?: SlotName, item?: EncodedKey): number {
    const length = entryKey.write(section, time, slot, item);
    return this.table.entry(words, 0, length, hashKey(words, 0, length));
  }

  /** Adds an entry after all others of its section and time. */
  append(section: Section, time: number, value: unknown): number {
    let id: number;
    do {
      itemKey.set(this.serial++);
      id = this.open(section, time, undefined, itemKey);
    } while (this.has(id));
    this.set(id, value);
    return id;
  }

  /** Makes sure that there is an entry, for a section in which only the time matters. */
  mark(section: Section, time: number): void {
    const id = this.open(section, time);
    if (!this.has(id)) this.set(id, 0);
  }

  unmark(section: Section, time: number): void {
    const id = this.find(section, time);
    if (id >= 0) this.remove(id);
  }

  has(id: number): boolean {
    return this.table.kind(id) !== ABSENT;
  }

  /** The value itself. An object that is changed in place is saved as changed. */
  get(id: number): unknown {
    return this.table.read(id);
  }

  /** A copy of the value, which the caller may keep or change. */
  copy(id: number): unknown {
    return this.table.kind(id) === OBJECT ? copyOf(this.table.read(id), this.codec) : this.table.copy(id);
  }

  set(id: number, value: unknown): void {
    if (!this.has(id)) this.order.added(id);
    this.table.write(id, value);
  }

  /** The entry must have a value. */
  remove(id: number): void {
    this.order.removed(id, this.sectionOf(id));
    this.table.remove(id);
  }

  sectionOf(id: number): Section {
    const { keys } = this.table;
    return sectionOf(keys.keyWords(id)[keys.keyStart(id)]!);
  }

  /** The key of a map's item. */
  itemOf(id: number): unknown {
    const { keys } = this.table;
    return decodeEntryKey(keys.keyWords(id), keys.keyStart(id), keys.keyLength(id)).item;
  }

  // The methods from here on are for sorted sections.

  timeOf(id: number): number {
    return this.order.trees.timeOf(id);
  }

  firstAtOrAfter(section: Section, time: number): number {
    return this.order.trees.firstAtOrAfter(this.rootOf(section), time);
  }

  lastAtOrBefore(section: Section, time: number): number {
    return this.order.trees.lastAtOrBefore(this.rootOf(section), time);
  }

  /** The entries with a time from `from` to `to`, both included. Those of one time come in the order of their adding. */
  between(section: Section, from: number, to: number, slot?: SlotName): number[] {
    return this.order.trees.collect(this.rootOf(section, slot), from, to, []);
  }

  /** Of any key: the earliest entry that is due at this watermark. */
  nextDue(watermark: number): number {
    const id = this.order.trees.firstAtOrAfter(this.order.dueRoot, -Infinity);
    return id >= 0 && this.timeOf(id) < watermark ? id : NONE;
  }

  /** Of all keys together. */
  count(section: Section): number {
    return this.order.counts[section]!;
  }

  /** Of all keys. It looks at every entry of the table, so it is not for ordinary batches. */
  *all(section: Section): Generator<number> {
    for (let id = 0; id < this.table.keys.count; id++) if (this.has(id) && this.sectionOf(id) === section) yield id;
  }

  private rootOf(section: Section, slot?: SlotName): number {
    return this.order.rootOf(words, entryKey.writePrefix(section, slot));
  }
}
