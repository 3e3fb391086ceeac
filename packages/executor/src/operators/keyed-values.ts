import type { ShuffleWriter } from "../shuffle/shuffle-writer.js";
import { ENTRY_WORDS } from "../state/entry-layout.js";
import type { KeyTable } from "../state/key-table.js";
import type { Scratch } from "./scratch.js";

/** One task's value for each distinct key, in the order in which keys first came. */
export class KeyedValues<Value = unknown> {
  /** By id. */
  readonly values: Value[] = [];
  private readonly table: KeyTable;

  constructor(private readonly scratch: Scratch) {
    this.table = scratch.tables.take();
  }

  /** A new key gets the id `values.length`, and the caller must push its value. */
  idOf(words: Int32Array, at: number, length: number, hash: number): number {
    const id = this.table.intern(words, at, length, hash);
    if (id === this.values.length) this.table.entries[id * ENTRY_WORDS] = hash;
    return id;
  }

  pairs(from: number, to: number): [unknown, Value][] {
    return this.values.slice(from, to).map((value, offset) => [this.table.key(from + offset), value]);
  }

  /** Passes the keys on as bytes, with the hashes that they came with. */
  writeTo(writer: Pick<ShuffleWriter, "addKeyed">): void {
    const { table, values } = this;
    for (let id = 0; id < values.length; id++) {
      const hash = table.entries[id * ENTRY_WORDS]!;
      writer.addKeyed(table.keyWords(id), table.keyStart(id), table.keyLength(id), hash, values[id]);
    }
  }

  release(): void {
    this.table.clear();
    this.scratch.tables.giveBack(this.table);
  }
}
