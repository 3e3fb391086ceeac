import { operatorFailure, preview, promiseReturned, type NodeOf } from "@millrace/shared";
import { ABSENT, grown, type StateTable } from "@millrace/state";
import type { Block } from "../shuffle/block.js";
import { emitAll } from "./state-outputs.js";
import type { TaskContext } from "./task-context.js";
import type { Task } from "./task.js";

export async function updateState(node: NodeOf<"updateState">, task: Task): Promise<void> {
  await emitAll(task, await task.withShard(node, (table) => applyBlocks(task.context, node, table, task.blocks)), []);
}

/** Groups the batch's values by key, drops the keys that have outlived the `ttl`, and calls the function. */
function applyBlocks(context: TaskContext, node: NodeOf<"updateState">, table: StateTable, blocks: Block[]): void {
  const { time } = context.batch;
  const activeIds: number[] = [];
  const groups: unknown[][] = [];
  // For each id, one more than its index in `groups`, or 0 for an idle key.
  let marks = context.scratch.marks.take();
  for (const block of blocks) {
    for (const reader = block.read(context.codec, table); reader.next();) {
      const id = table.open(reader.id());
      if (id >= marks.length) marks = grown(marks, id + 1);
      if (marks[id] !== 0) {
        groups[marks[id]! - 1]!.push(reader.value());
      } else {
        marks[id] = groups.push([reader.value()]);
        activeIds.push(id);
      }
    }
  }
  if (node.stores.timeoutMs !== undefined) {
    for (const id of activeIds) table.markSeen(id, time);
    for (const id of table.idleTimeouts.takeExpired(time)) table.remove(id);
  }

  if (node.skipIdle) activeIds.forEach((id, index) => updateKey(node, table, id, groups[index]!, time));
  else updateAll(node, table, marks, groups, time);

  for (const id of activeIds) {
    table.markSeen(id, time);
    marks[id] = 0;
  }
  context.scratch.marks.giveBack(marks);
}

function updateAll(
  node: NodeOf<"updateState">,
  table: StateTable,
  marks: Int32Array,
  groups: unknown[][],
  time: number,
): void {
  for (let id = 0; id < table.keys.count; id++) {
    const mark = id < marks.length ? marks[id]! : 0;
    if (mark !== 0) updateKey(node, table, id, groups[mark - 1]!, time);
    else if (table.kind(id) !== ABSENT) updateKey(node, table, id, [], time);
  }
}

function updateKey(node: NodeOf<"updateState">, table: StateTable, id: number, values: unknown[], time: number): void {
  const { update } = node;
  let next: unknown;
  try {
    next = update(values, table.read(id), new UpdateContext(table, id, time));
    if (next instanceof Promise) throw promiseReturned(next);
  } catch (thrown) {
    throw operatorFailure(node, thrown, `the key ${preview(table.keys.key(id))}`);
  }
  if (next === undefined) table.remove(id);
  else table.write(id, next);
  table.finishKey(id);
}

/** Decodes the key only for a function that looks at it. */
class UpdateContext {
  readonly #table: StateTable;
  readonly #id: number;

  constructor(
    table: StateTable,
    id: number,
    readonly time: number,
  ) {
    this.#table = table;
    this.#id = id;
  }

  get key(): unknown {
    return this.#table.keys.key(this.#id);
  }
}
