import { operatorFailure, preview, promiseReturned, type NodeOf } from "@millrace/shared";
import type { Block } from "../shuffle/block.js";
import { KeyedValues } from "./keyed-values.js";
import type { Pipeline } from "./pipeline.js";
import { CHUNK_RECORDS, type TaskContext } from "./task-context.js";
import type { Task } from "./task.js";

/** The receiving side of `reduceByKey` and `combineByKey`. */
export function combine(node: NodeOf<"combine">, { context, blocks }: Task, onward: Pipeline): void {
  emitPairs(combineBlocks(context, node, blocks), onward);
}

/** Merges each key's values from left to right. The caller must release the result. */
export function combineBlocks(
  context: TaskContext,
  node: NodeOf<"combine" | "reduceWindow">,
  blocks: Block[],
): KeyedValues {
  const combined = new KeyedValues(context.scratch);
  const { values } = combined;
  const { mergeCombiners } = node;
  for (const block of blocks) {
    const reader = block.read(context.codec, combined.table);
    try {
      while (reader.next()) {
        const id = combined.open(reader.id(), reader.hash());
        const value = id === values.length ? reader.value() : mergeCombiners(values[id], reader.value());
        if (value instanceof Promise) throw promiseReturned(value);
        values[id] = value;
      }
    } catch (thrown) {
      throw operatorFailure(node, thrown, `the key ${preview(reader.key())}`);
    }
  }
  return combined;
}

/** The receiving side of `groupByKey`, `cogroup` and the joins. */
export function group(node: NodeOf<"group">, { context, blocks }: Task, onward: Pipeline): void {
  const grouped = new KeyedValues<unknown[][]>(context.scratch);
  const { values } = grouped;
  for (const block of blocks) {
    const { input } = block;
    for (const reader = block.read(context.codec, grouped.table); reader.next();) {
      const id = grouped.open(reader.id(), reader.hash());
      if (id === values.length) values.push(node.parents.map(() => []));
      values[id]![input]!.push(reader.value());
    }
  }
  emitPairs(grouped, onward);
}

/** The receiving side of `repartition`. */
export function concatenate(_node: NodeOf<"repartition">, { context, blocks }: Task, onward: Pipeline): void {
  for (const block of blocks) {
    const records: unknown[] = [];
    for (const reader = block.read(context.codec); reader.next();) records.push(reader.value());
    onward.push(records);
  }
}

/** If only another shuffle follows, the keys go on as bytes and are never decoded. */
export function emitPairs(keyed: KeyedValues, onward: Pipeline): void {
  if (onward.writer) keyed.writeTo(onward.writer);
  else for (let id = 0; id < keyed.values.length; id += CHUNK_RECORDS) onward.push(keyed.pairs(id, id + CHUNK_RECORDS));
  keyed.release();
}
