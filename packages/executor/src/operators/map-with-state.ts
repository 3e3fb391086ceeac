import { operatorFailure, preview, promiseReturned, type NodeOf, type State } from "@millrace/shared";
import type { Block, BlockReader } from "../shuffle/block.js";
import { compile } from "./compile.js";
import { mayReadFirstArgument } from "./first-argument.js";
import { KeyState, StateCursor } from "./key-state.js";
import { RemainingRecords } from "./remaining-records.js";
import { emitAll } from "./state-outputs.js";
import { StateSkipper } from "./state-skipper.js";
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
  const { context, blocks } = task;
  let results: unknown[] | undefined;
  /** Set once a record has failed that may be skipped. */
  let skipper: StateSkipper | undefined;
  const table = await task.withShard(node, (opened) => {
    const cursor = new StateCursor(opened, context.batch.time);
    const state = new KeyState(cursor);
    try {
      results = skipper ? skipper.run(cursor, state) : mapShard(context, node, cursor, state, blocks);
      skipper ??= results ? undefined : new StateSkipper(context, node, blocks);
      return results ? timeOut(context, node, cursor, state, results) : "again";
    } finally {
      cursor.phase = "ended";
    }
  });
  await emitAll(task, table, results!);
}

/** Calls the function for each record, and returns what it gave. It gives up at the first record that is to be skipped. */
function mapShard(
  context: TaskContext,
  node: NodeOf<"mapWithState">,
  cursor: StateCursor,
  state: State<unknown>,
  blocks: Block[],
): unknown[] | undefined {
  const { table } = cursor;
  // oxlint-disable-next-line unicorn/no-new-array -- growing it by `push` costs more than the function that fills it
  const results = new Array<unknown>(blocks.reduce((sum, block) => sum + block.count, 0));
  const loop = loopOf(context.nodes.indexOf(node), mayReadFirstArgument(node.map));
  const remaining = table.holdsObjects ? new RemainingRecords(blocks, results.length) : undefined;
  let count = 0;
  for (const block of blocks) {
    const reader = block.read(context.codec, table);
    try {
      count = loop(reader, cursor, state, node.map, results, count, promiseReturned, remaining);
    } catch (thrown) {
      if (context.skipped.canSkip(thrown)) return undefined;
      throw operatorFailure(node, thrown, `the record ${preview([reader.key(), reader.value()])}`);
    }
  }
  results.length = count;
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

/** Calls the function for each key that has timed out. */
function timeOut(
  context: TaskContext,
  node: NodeOf<"mapWithState">,
  cursor: StateCursor,
  state: State<unknown>,
  results: unknown[],
): void {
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
      context.skipped.functionFailed(
        node,
        { key, state: table.read(id) },
        thrown,
        `the timeout of the key ${preview(key)}`,
      );
    }
    table.remove(id);
  }
}
