import type { Node, NodeKind, NodeOf } from "@millrace/shared";
import { reduceWindow } from "../windows/reduce-window.js";
import { Dedupe } from "../event-time/dedupe.js";
import { IntervalJoin } from "../event-time/interval-join.js";
import { joinLatest } from "../event-time/join-latest.js";
import { Process } from "../event-time/process.js";
import { waitingWork } from "../event-time/waiting-work.js";
import { timeWindow } from "../event-time/windows/time-window.js";
import { combine, concatenate, group } from "./by-key.js";
import { mapWithState } from "./map-with-state.js";
import { Pipeline } from "./pipeline.js";
import { readSlice } from "./slice.js";
import { readSource } from "./source-reader.js";
import { emit, recordsIn } from "./state-outputs.js";
import type { Task, Work } from "./task.js";
import { updateState } from "./update-state.js";

/** These kinds have no tasks of their own. They run inside another node's pipeline, or do no work at all. */
type WithoutTasks = "map" | "flatMap" | "filter" | "eventTime" | "fold" | "union" | "branch" | "panes" | "transform";

/** The work of every other kind. The type checker refuses a new operator until it has a line here. */
const WORK: { readonly [Kind in Exclude<NodeKind, WithoutTasks>]: Work<NodeOf<Kind>> } = {
  source: intoPipeline(readSource),
  items: intoPipeline((node, { split }, onward) => onward.push(node.items.slice(...(split as [number, number])))),
  slice: intoPipeline(readSlice),
  repartition: intoPipeline(concatenate),
  combine: intoPipeline(combine),
  group: intoPipeline(group),
  updateState,
  mapWithState,
  reduceWindow,
  timeWindow: waitingWork(timeWindow),
  intervalJoin: waitingWork((node, shard) => new IntervalJoin(node, shard)),
  joinLatest: waitingWork(joinLatest),
  dedupe: waitingWork((node, shard) => new Dedupe(node, shard)),
  process: waitingWork((node, shard, { context }) => new Process(node, shard, context)),
};

/** Runs this executor's tasks of one stage, of which there is at least one. */
export async function runTasks(tasks: readonly Task[]): Promise<void> {
  const { context, stage } = tasks[0]!;
  const node = context.nodes[stage.node]!;
  const work = WORK[node.kind as keyof typeof WORK] as Work<Node>;
  await work.beforeTasks?.(node, tasks);
  for (const task of tasks) {
    await context.pause();
    context.skipped.enter(task);
    await work(node, task);
    await emit(context, stage.skipped, task.index, recordsIn(context.skipped.leave(task)));
    context.time.endTask();
  }
}

/** For an operator with one output, which pushes its records on as it makes them. */
function intoPipeline<OwnNode extends Node>(
  produce: (node: OwnNode, task: Task, onward: Pipeline) => void | Promise<void>,
): Work<OwnNode> {
  return async (node, task) => {
    const onward = new Pipeline(task.context, task.stage.records, task.index);
    await produce(node, task, onward);
    await onward.finish();
  };
}
