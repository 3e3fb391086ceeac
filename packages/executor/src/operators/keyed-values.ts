import { ENTRY_WORDS, type KeyTable } from "@millrace/state";
import type { ShuffleWriter } from "../shuffle/shuffle-writer.js";
import type { Scratch } from "./scratch.js";

/** One task's value for each distinct key, in the order in which keys first came. */
export class KeyedValues<Value = unknown> {
  /** By id. */
  readonly values: Value[] = [];
  readonly table: KeyTable;

  constructor(private readonly scratch: Scratch) {
    this.table = scratch.tables.take();
  }

  /** Follows the interning of a key in `table`. A new key has the id `values.length`, and the caller must push its value. */
  open(id: number, hash: number): number {
    if (id === this.values.length) this.table.entries[id * ENTRY_WORDS] = hash;
    return id;
  }

  pairs(from: number, to: number): [unknown, Value][] {
    const values = this.values.slice(from, to);
    const keys = this.table.keysBetween(from, from + values.length);
    return values.map((value, offset) => [keys[offset], value]);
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
