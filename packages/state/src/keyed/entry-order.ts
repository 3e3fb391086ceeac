import { comesDue, hashKey, isSorted, prefixWordsOf, sectionOf, type Section } from "@millrace/codec";
import { ABSENT, ENTRY_WORDS } from "../entry-layout.js";
import { grown } from "../growth.js";
import { KeyTable } from "../key-table.js";
import type { StateTable, TableIndex } from "../state-table.js";
import { IdTrees, NONE } from "./id-trees.js";

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);
const SECTIONS = 64;
/** In place of a group: the one tree of all entries that come due. */
const DUE = -1;

/**
 * Keeps a table's entries in time order. Entries of a sorted section have one tree for each prefix, which is called a
 * group. All entries that come due share one tree, so that finding the next one costs the same however many keys wait.
 *
 * It is worked out from the entries' keys when a shard is loaded, and again after the table has renumbered them.
 */
export class EntryOrder implements TableIndex {
  readonly trees = new IdTrees();
  /** How many entries each sorted section has. */
  readonly counts = new Int32Array(SECTIONS);
  dueRoot = NONE;
  /** Each group's prefix. The first word of its entry holds the root of its tree. */
  private readonly groups = new KeyTable();
  /** For each id, its group at `2 * id`, and then its section. */
  private places = new Int32Array(0);
  /** What the batch has done, in order: `id` for an entry that it added, and `~id` for one that it removed. */
  private changes: number[] = [];

  constructor(private readonly table: StateTable) {
    for (let id = 0; id < table.keys.count; id++) if (table.kind(id) !== ABSENT && this.describe(id)) this.link(id);
  }

  get memoryBytes(): number {
    return this.trees.memoryBytes + this.groups.memoryBytes + this.places.byteLength;
  }

  /** The root of the group whose prefix is the first `count` of `words`. */
  rootOf(words: Int32Array, count: number): number {
    const group = this.groups.find(words, 0, 4 * count, hashKey(words, 0, 4 * count));
    return group < 0 ? NONE : this.groups.entries[group * ENTRY_WORDS]!;
  }

  /** An entry that had no value has been given one. */
  added(id: number): void {
    if (!this.describe(id)) return;
    this.link(id);
    this.changes.push(id);
  }

  removed(id: number, section: Section): void {
    if (!isSorted(section)) return;
    this.unlink(id);
    this.changes.push(~id);
  }

  commit(): void {
    if (this.changes.length > 0) this.changes = [];
  }

  rollback(): void {
    for (const change of this.changes.reverse()) {
      if (change >= 0) this.unlink(change);
      else this.link(~change);
    }
    this.commit();
  }

  /** Reads the entry's time and group from its key. Returns false if its section is not sorted. */
  private describe(id: number): boolean {
    const { keys } = this.table;
    const [words, at] = [keys.keyWords(id), keys.keyStart(id)];
    const section = sectionOf(words[at]!);
    if (!isSorted(section)) return false;
    const prefixWords = prefixWordsOf(words, at);
    doubleWords[0] = words[at + prefixWords]!;
    doubleWords[1] = words[at + prefixWords + 1]!;
    this.trees.describe(id, double[0]!, section);
    if (2 * id + 2 > this.places.length) this.places = grown(this.places, 2 * id + 2);
    this.places[2 * id] = comesDue(section) ? DUE : this.groupOf(words, at, 4 * prefixWords);
    this.places[2 * id + 1] = section;
    return true;
  }

  private groupOf(words: Int32Array, at: number, length: number): number {
    const { groups } = this;
    const known = groups.count;
    const group = groups.intern(words, at, length, hashKey(words, at, length));
    if (group === known) groups.entries[group * ENTRY_WORDS] = NONE;
    return group;
  }

  private link(id: number): void {
    const group = this.places[2 * id]!;
    const { entries } = this.groups;
    if (group === DUE) this.dueRoot = this.trees.insert(this.dueRoot, id);
    else entries[group * ENTRY_WORDS] = this.trees.insert(entries[group * ENTRY_WORDS]!, id);
    this.counts[this.places[2 * id + 1]!]!++;
  }

  private unlink(id: number): void {
    const group = this.places[2 * id]!;
    const { entries } = this.groups;
    if (group === DUE) this.dueRoot = this.trees.remove(this.dueRoot, id);
    else entries[group * ENTRY_WORDS] = this.trees.remove(entries[group * ENTRY_WORDS]!, id);
    this.counts[this.places[2 * id + 1]!]!--;
  }
}
