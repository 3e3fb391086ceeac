import { hasWatermark, timedStreamsOf, type Node, type StatefulNode } from "@millrace/shared";
import { KeyedEntries, UndoableEntries } from "@millrace/state";
import { emit, recordsIn } from "../operators/state-outputs.js";
import type { Task, Work } from "../operators/task.js";
import { ShardBatch, type WaitingOperator } from "./shard-batch.js";
import { ShardRun } from "./shard-run.js";

type CreateOperator<OwnNode> = (node: OwnNode, shard: ShardBatch, task: Task) => WaitingOperator;

/** The shards that a flush has begun before their tasks run. */
const begun = new WeakMap<Task, ShardRun>();

/** The work of an operator that keeps entries for each key, and acts on them as time passes. */
export function waitingWork<OwnNode extends Node>(create: CreateOperator<OwnNode>): Work<OwnNode> {
  const work: Work<OwnNode> = async (node, task) => {
    const { context, stage, index } = task;
    const { name } = node.stores!;
    let run!: ShardRun;
    await task.withShard(node as StatefulNode, () => {
      run = begun.get(task) ?? begin(node, task, create);
      const { notes } = context.time;
      run.finish(Math.max(run.shard.after, notes.get("closes-all", name)));
    });
    const { results, resultTimes, lateRecords } = run.shard;
    context.time.count(name, { late: lateRecords.length, windows: 0, timers: 0, records: 0, ...run.operator.counts() });
    begun.delete(task);
    await emit(context, stage.records, index, recordsIn(results), resultTimes);
    await emit(context, stage.late, index, recordsIn(lateRecords));
  };

  // In a flush the watermark moves as far as any shard needs it to. So all shards, on all executors, first close what
  // they have open. Then the tasks fire the timers that were set meanwhile and lie below the common watermark.
  work.beforeTasks = async (node, tasks) => {
    const { context, stage } = tasks[0]!;
    if (!context.time.isFlush || !hasWatermark(node)) return;
    const shards: ShardBatch[] = [];
    for (const task of tasks) {
      await context.pause();
      context.skipped.enter(task);
      const run = begin(node, task, create);
      run.closeAll();
      begun.set(task, run);
      shards.push(run.shard);
    }
    const { name } = node.stores;
    for (const { closesAll, flushedTo } of shards) {
      context.time.notes.note(closesAll, "closes-all", name);
      context.time.notes.note(flushedTo, "flushed-to", name);
    }
    await context.time.agreeOnFlush(name, stage);
  };
  return work;
}

function begin<OwnNode extends Node>(node: OwnNode, task: Task, create: CreateOperator<OwnNode>): ShardRun {
  const { codec, batch, time } = task.context;
  // Of these operators, only `process` has functions whose records are skipped.
  const Entries = node.kind === "process" && task.context.skipped.allowed ? UndoableEntries : KeyedEntries;
  const entries = new Entries(task.shardTable(node as StatefulNode), codec, batch.id);
  const trustsUntil =
    time.isFlush && hasWatermark(node)
      ? batch.time + Math.max(...timedStreamsOf(node).map((stream) => stream.time.maxAheadMs))
      : undefined;
  const shard = new ShardBatch(entries, batch.time, hasWatermark(node), trustsUntil);
  const run = new ShardRun(node, task, shard, create(node, shard, task));
  const { before, after } = watermarksOf(node, task);
  run.addRecords(before, after);
  return run;
}

/** Without event time no record is late, and all that is set for the batch time or earlier is due. */
function watermarksOf(node: Node, { context }: Task): { before: number; after: number } {
  if (!hasWatermark(node)) return { before: -Infinity, after: context.batch.time + 1 };
  const watermarks = context.time.watermarks!;
  return { before: watermarks.before(node), after: watermarks.ofOperator(node).fromInputs };
}
