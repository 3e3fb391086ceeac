import { operatorFailure, preview, promiseReturned, type NodeOf, type State } from "@millrace/shared";
import type { StateTable } from "@millrace/state";
import type { Block, BlockReader } from "../shuffle/block.js";
import { compile } from "./compile.js";
import { mayReadFirstArgument } from "./first-argument.js";
import { KeyState, StateCursor } from "./key-state.js";
import { RemainingRecords } from "./remaining-records.js";
import { emitAll } from "./state-outputs.js";
import type { TaskContext } from "./task-context.js";
import type { Task } from "./task.js";

/** Runs one block, and puts what the function gave into `results` from `count` on. Returns their new count. */
type BlockLoop = (
  reader: BlockReader,
  cursor: StateCursor,
  state: State<unknown>,
  map: NodeOf<"mapWithState">["map"],
  results: unknown[],
  count: number,
  refuse: typeof promiseReturned,
  remaining: RemainingRecords | undefined,
) => number;

export async function mapWithState(node: NodeOf<"mapWithState">, task: Task): Promise<void> {
  let results: unknown[] = [];
  const table = await task.withShard(node, (opened) => (results = mapShard(task.context, node, opened, task.blocks)));
  await emitAll(task, table, results);
}

/** Calls the function for each record, then for each key that timed out. Returns what it gave. */
function mapShard(context: TaskContext, node: NodeOf<"mapWithState">, table: StateTable, blocks: Block[]): unknown[] {
  // oxlint-disable-next-line unicorn/no-new-array -- growing it by `push` costs more than the function that fills it
  const results = new Array<unknown>(blocks.reduce((sum, block) => sum + block.count, 0));
  const cursor = new StateCursor(table, context.batch.time);
  const state = new KeyState(cursor);
  const loop = loopOf(context.nodes.indexOf(node), mayReadFirstArgument(node.map));
  const remaining = table.holdsObjects ? new RemainingRecords(blocks, results.length) : undefined;
  let count = 0;
  try {
    for (const block of blocks) {
      const reader = block.read(context.codec, table);
      try {
        count = loop(reader, cursor, state, node.map, results, count, promiseReturned, remaining);
      } catch (thrown) {
        throw operatorFailure(node, thrown, `the record ${preview([reader.key(), reader.value()])}`);
      }
    }
    results.length = count;
    timeOut(node, cursor, state, results);
  } finally {
    cursor.phase = "ended";
  }
  return results;
}

function loopOf(operator: number, decodesKeys: boolean): BlockLoop {
  return compile(
    "reader, cursor, state, map, results, count, refuse, remaining",
    `// mapWithState ${operator}
    while (reader.next()) {
      cursor.moveTo(cursor.table.open(reader.id()), "open");
      const result = map(${decodesKeys ? "reader.key()" : "undefined"}, reader.value(), state);
      if (result instanceof Promise) throw refuse(result);
      if (result !== undefined) results[count++] = result;
      cursor.markSeen();
      if (remaining?.takeLast(reader.hash())) cursor.table.finishKey(cursor.id);
    }
    return count;`,
  );
}

function timeOut(node: NodeOf<"mapWithState">, cursor: StateCursor, state: State<unknown>, results: unknown[]): void {
  const { map } = node;
  const { table, time } = cursor;
  for (const id of table.idleTimeouts.takeExpired(time)) {
    const key = table.keys.key(id);
    try {
      cursor.moveTo(id, "timing-out");
      const result = map(key, undefined, state);
      if (result instanceof Promise) throw promiseReturned(result);
      if (result !== undefined) results.push(result);
    } catch (thrown) {
      throw operatorFailure(node, thrown, `the timeout of the key ${preview(key)}`);
    }
    table.remove(id);
  }
}
