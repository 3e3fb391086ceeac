import {
  isStateful,
  type Cursor,
  type Dispatch,
  type Json,
  type NodeOf,
  type Stage,
  type StatefulNode,
} from "@millrace/shared";
import type { StateTable } from "@millrace/state";
import { combine, concatenate, group } from "./operators/by-key.js";
import { readPane } from "./operators/panes.js";
import { Pipeline } from "./operators/pipeline.js";
import { applyBatch, emitAll } from "./operators/stateful.js";
import type { TaskContext } from "./operators/task-context.js";
import type { Block } from "./shuffle/block.js";
import { SourceReader } from "./source-reader.js";

/** What a task needs from its attempt, beyond what its operators do. */
export interface TaskInputs {
  readonly blocks: Block[];
  readonly dispatch: Dispatch;
  countRecords(count: number): void;
  reachedCursor(source: string, cursor: Cursor): void;
  /** Opens the task's shard, lets `apply` change and seal it, and writes its checkpoint. */
  withShard(
    node: StatefulNode,
    apply: (table: StateTable, initial: StatefulNode["initialState"]) => void,
  ): Promise<StateTable>;
}

/** Runs one partition of one stage: makes its records, and pushes them through the stage's steps. */
export async function runTask(context: TaskContext, stage: Stage, task: number, inputs: TaskInputs): Promise<void> {
  const node = context.nodes[stage.node]!;
  if (isStateful(node)) {
    let results: unknown[] = [];
    const table = await inputs.withShard(node, (opened, initial) => {
      results = applyBatch(context, node, opened, initial, inputs.blocks);
    });
    return emitAll(context, stage, task, table, results);
  }
  const { split } = stage.tasks[task]!;
  const onward = new Pipeline(context, stage.records, task);
  switch (node.kind) {
    case "source": {
      const reader = new SourceReader(context, node, inputs.dispatch.directory);
      const push = (records: readonly unknown[]): Promise<void> => {
        inputs.countRecords(records.length);
        onward.push(records);
        return context.pause();
      };
      const quota = inputs.dispatch.quotas.find(([source]) => source === node.name)?.[1];
      if (quota) inputs.reachedCursor(node.name, await reader.readQuota(split as Json[], quota, push));
      else for await (const records of reader.read(split!)) await push(records);
      break;
    }
    case "items":
      onward.push(node.items.slice(...(split as [number, number])));
      break;
    case "slice": {
      const names = split as string[];
      const blobs = await context.blobs.fetch(names);
      const window = (node.parents[0] as NodeOf<"panes">).name;
      names.forEach((name, index) => {
        for (const records of readPane(window, name, blobs[index], context.codec)) onward.push(records);
      });
      break;
    }
    case "repartition":
      concatenate(context, inputs.blocks, onward);
      break;
    case "combine":
      combine(context, node, inputs.blocks, onward);
      break;
    case "group":
      group(context, node, inputs.blocks, onward);
      break;
    default:
      throw new Error(`A stage cannot start at a ${node.kind}.`);
  }
  await onward.finish();
}
