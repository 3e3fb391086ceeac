import { lostBlob, openFrames, operatorFailure, type NodeOf, type Stage, type StatefulNode } from "@millrace/shared";
import { combine, concatenate, group } from "./operators/by-key.js";
import { readPane } from "./operators/panes.js";
import { Pipeline } from "./operators/pipeline.js";
import { applyBatch, emitViews } from "./operators/stateful.js";
import type { TaskContext } from "./operators/task-context.js";
import type { Block } from "./shuffle/block.js";
import type { StateTable } from "./state/state-table.js";

/** What a task needs from its attempt, beyond what its operators do. */
export interface TaskInputs {
  readonly blocks: Block[];
  countRecords(count: number): void;
  /** Opens the task's shard, lets `apply` change and seal it, and writes its checkpoint. */
  withShard(
    node: StatefulNode,
    apply: (table: StateTable, initial: StatefulNode["initialState"]) => void,
  ): Promise<StateTable>;
}

/** Runs one partition of one stage: makes its records, and pushes them through the stage's steps. */
export async function runTask(context: TaskContext, stage: Stage, task: number, inputs: TaskInputs): Promise<void> {
  const node = context.nodes[stage.node]!;
  const { split } = stage.tasks[task]!;
  const onward = new Pipeline(context, stage.records, task);
  switch (node.kind) {
    case "source":
      for await (const records of readSplit(context, node, split!)) {
        inputs.countRecords(records.length);
        onward.push(records);
        await context.pause();
      }
      break;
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
    case "updateState":
    case "mapWithState": {
      let results: unknown[] = [];
      const table = await inputs.withShard(node, (opened, initial) => {
        results = applyBatch(context, node, opened, initial, inputs.blocks);
      });
      onward.push(results);
      await emitViews(context, stage, task, table);
      break;
    }
    default:
      throw new Error(`A stage cannot start at a ${node.kind}.`);
  }
  await onward.finish();
}

async function* readSplit(
  context: TaskContext,
  node: NodeOf<"source">,
  split: NonNullable<Stage["tasks"][number]["split"]>,
): AsyncGenerator<readonly unknown[]> {
  const readBlocks = async (ids: readonly string[]): Promise<Uint8Array[]> =>
    (await context.blobs.fetch(ids)).map((blob, index) => {
      const payload = blob && openFrames(blob)?.[0];
      if (payload) return payload;
      throw lostBlob(`What "${node.name}" received`, ids[index]!, blob);
    });
  try {
    yield* node.source.read(split, { readBlocks });
  } catch (thrown) {
    throw operatorFailure(node, thrown);
  }
}
