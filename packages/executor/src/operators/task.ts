import type { Cursor, Dispatch, Json, Node, Stage, StatefulNode } from "@millrace/shared";
import type { StateTable } from "@millrace/state";
import type { Block } from "../shuffle/block.js";
import type { TaskContext } from "./task-context.js";

/** One partition of one stage, with all that it needs to run. */
export interface Task {
  readonly context: TaskContext;
  readonly dispatch: Dispatch;
  readonly stage: Stage;
  /** Its place among the stage's tasks. In a stage that is partitioned by key, this is the shard. */
  readonly index: number;
  /** What it reads, if its node has input of its own. */
  readonly split: Json | undefined;
  /** What earlier stages have sent to it, in source order. */
  readonly blocks: Block[];
  countRecords(count: number): void;
  reachedCursor(source: string, cursor: Cursor): void;
  /** The task's shard, for work that must be done before any task of the stage runs. `withShard` must still follow. */
  shardTable(node: StatefulNode): StateTable;
  /** Lets `change` work on the task's shard of the node's state, and then writes what changed to the store. */
  withShard(node: StatefulNode, change: ShardChange): Promise<StateTable>;
}

/** If it returns "again", all that it did to the table is undone, and it is called once more. */
export type ShardChange = (table: StateTable) => unknown;

/** What an operator does in one task: it makes the partition's records, and pushes them through the stage's steps. */
export interface Work<OwnNode extends Node> {
  (node: OwnNode, task: Task): Promise<void>;
  /** Sees all of this executor's tasks of the stage, before the first of them runs. */
  beforeTasks?(node: OwnNode, tasks: readonly Task[]): Promise<void>;
}
