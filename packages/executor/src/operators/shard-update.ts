import { copyOf, shardOf } from "@millrace/codec";
import { operatorFailure, preview, type ShardStorage, type StatefulNode } from "@millrace/shared";
import type { StateTable } from "@millrace/state";
import type { TaskContext } from "./task-context.js";
import type { ShardChange } from "./task.js";

type Pairs = ShardStorage["initialState"];

export function initialStateByShard(context: TaskContext, node: StatefulNode, shards: number): Pairs[] {
  const byShard = Array.from({ length: shards }, (): Pairs[number][] => []);
  for (const pair of node.stores.initialState) {
    try {
      context.key.set(pair[0]);
    } catch (error) {
      throw operatorFailure(node, error, `the initial state ${preview(pair)}`);
    }
    byShard[shardOf(context.key.hash, shards)]!.push(pair);
  }
  return byShard;
}

/** Runs one batch on a shard's table: writes the `initial` state, lets `change` apply the records, and seals the table. */
export function updateShard(
  context: TaskContext,
  node: StatefulNode,
  table: StateTable,
  initial: Pairs,
  change: ShardChange,
): void {
  const refuse = (id: number, error: unknown): never => {
    throw operatorFailure(node, error, `the state of the key ${preview(table.userKey(id))}`);
  };
  const { key, codec, batch } = context;
  table.startMissingTimeouts(batch.time);
  for (const pair of initial) {
    key.set(pair[0]);
    const id = table.entry(key.words, 0, key.length, key.hash);
    try {
      // A copy, since the function may change it in place and the batch may run again.
      table.write(id, copyOf(pair[1], codec));
    } catch (error) {
      refuse(id, error);
    }
    table.markSeen(id, batch.time);
  }
  if (change(table) !== "again") return table.seal(refuse);
  table.rollback();
  updateShard(context, node, table, initial, change);
}
