import { operatorFailure, preview, promiseReturned, type NodeOf, type State } from "@millrace/shared";
import type { Block, BlockReader } from "../shuffle/block.js";
import type { StateTable } from "../state/state-table.js";
import { KeyState, StateCursor } from "./key-state.js";
import type { TaskContext } from "./task-context.js";

/** Calls the function for each record, then for each key that timed out. Returns what it gave. */
export function mapWithState(
  context: TaskContext,
  node: NodeOf<"mapWithState">,
  table: StateTable,
  blocks: Block[],
): unknown[] {
  const results: unknown[] = [];
  const cursor = new StateCursor(table, context.batch.time);
  const state = new KeyState(cursor);
  try {
    for (const block of blocks) mapBlock(node, block.read(context.codec, table.keys), cursor, state, results);
    timeOut(node, cursor, state, results);
  } finally {
    cursor.phase = "ended";
  }
  return results;
}

function mapBlock(
  node: NodeOf<"mapWithState">,
  reader: BlockReader,
  cursor: StateCursor,
  state: State<unknown>,
  results: unknown[],
): void {
  const { map } = node;
  try {
    while (reader.next()) {
      cursor.moveTo(cursor.table.entry(reader.words, reader.at, reader.length, reader.hash), "open");
      keep(map(reader.key(), reader.value(), state), results);
      cursor.markSeen();
    }
  } catch (thrown) {
    throw operatorFailure(node, thrown, `the record ${preview([reader.key(), reader.value()])}`);
  }
}

function timeOut(node: NodeOf<"mapWithState">, cursor: StateCursor, state: State<unknown>, results: unknown[]): void {
  const { map } = node;
  const { table, time } = cursor;
  for (const id of table.timers.takeExpired(time)) {
    const key = table.keys.key(id);
    try {
      cursor.moveTo(id, "timing-out");
      keep(map(key, undefined, state), results);
    } catch (thrown) {
      throw operatorFailure(node, thrown, `the timeout of the key ${preview(key)}`);
    }
    table.remove(id);
  }
}

function keep(result: unknown, results: unknown[]): void {
  if (result instanceof Promise) throw promiseReturned(result);
  if (result !== undefined) results.push(result);
}
