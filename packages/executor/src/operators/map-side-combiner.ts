import { copyOf, type ValueCodec } from "@millrace/codec";
import { operatorFailure, preview, promiseReturned, type NodeOf } from "@millrace/shared";
import type { CombinerTable } from "./combiner-table.js";
import { compile } from "./compile.js";

type MergeLoop = (table: CombinerTable, node: NodeOf<"combine">, combiner: MapSideCombiner) => void;

/**
 * Merges the values of equal keys before they are shuffled. It never merges across tasks. A batch has the same tasks on
 * any cluster, so the values are grouped in the same way, and even a sum of fractions comes out the same.
 */
export class MapSideCombiner {
  private readonly loop: MergeLoop;

  /** `operator` is the node's number. */
  constructor(
    private readonly table: CombinerTable,
    private readonly node: NodeOf<"combine">,
    operator: number,
    private readonly codec: ValueCodec,
  ) {
    this.loop = loopOf(operator);
  }

  /** Numbers are queued, since looking up many keys at once is faster. An object is not: the job could change it meanwhile. */
  addPair(key: unknown, value: unknown): void {
    if (typeof value !== "number") this.mergeNow(key, value);
    else if (this.table.queue(key, value)) this.mergeWaiting();
  }

  mergeWaiting(): void {
    this.table.prepareRun();
    this.loop(this.table, this.node, this);
    this.table.waiting = 0;
  }

  /** The function may change its first argument. If that is still a record, which other readers share, it gets a copy. */
  merge(id: number, value: unknown): void {
    const { table } = this;
    const { mergeValue } = this.node;
    const held = table.valueOf(id);
    const own = table.isOwn(id);
    const copies = !own && typeof held === "object";
    this.keep(id, mergeValue(copies ? copyOf(held, this.codec) : held, value), !own && !copies);
  }

  keep(id: number, value: unknown, borrowed = true): void {
    if (value instanceof Promise) throw promiseReturned(value);
    this.table.setValue(id, value, borrowed);
  }

  failure(row: number, thrown: unknown): Error {
    const { table } = this;
    const record = [table.keyOfRow(row), table.rowNumbers[4 * row + 3]];
    return operatorFailure(this.node, thrown, `the record ${preview(record)}`);
  }

  private mergeNow(key: unknown, value: unknown): void {
    const { table } = this;
    const { create } = this.node;
    if (table.waiting > 0) this.mergeWaiting();
    table.queue(key, 0);
    table.prepareRun();
    table.waiting = 0;
    const place = table.place(0);
    if (place < 0) this.keep(~place, create(value));
    else this.merge(place, value);
  }
}

function loopOf(operator: number): MergeLoop {
  return compile(
    "table, node, combiner",
    `// combine ${operator}
    const { waiting, numbers, rowNumbers } = table, { create, mergeValue } = node;
    let row = 0;
    try {
      for (; row < waiting; row++) {
        const place = table.place(row), value = rowNumbers[4 * row + 3];
        if (place < 0) {
          const created = create(value);
          if (typeof created === "number" && created === created) numbers[4 * ~place + 3] = created;
          else combiner.keep(~place, created);
          continue;
        }
        const held = numbers[4 * place + 3];
        if (held !== held) { combiner.merge(place, value); continue; }
        const merged = mergeValue(held, value);
        if (typeof merged === "number" && merged === merged) numbers[4 * place + 3] = merged;
        else combiner.keep(place, merged);
      }
    } catch (thrown) {
      throw combiner.failure(row, thrown);
    }`,
  );
}
