import type { Step } from "@millrace/shared";
import { ABSENT, type StateTable } from "@millrace/state";
import type { Records } from "../collectors.js";
import { Pipeline } from "./pipeline.js";
import type { TaskContext } from "./task-context.js";
import type { Task } from "./task.js";

/** Records are made and pushed on in small runs, so that few of them are alive when the garbage collector runs. */
const PUSHED_RECORDS = 1024;

/** Feeds the readers of the function's results, of `stateSnapshots` and of `changes`, after the table is sealed. */
export async function emitAll(
  { context, stage, index: task }: Task,
  table: StateTable,
  results: unknown[],
): Promise<void> {
  await emit(context, stage.records, task, recordsIn(results));
  if (stage.snapshots.length > 0) await emit(context, stage.snapshots, task, new Snapshot(table));
  if (stage.changes.length > 0) await emit(context, stage.changes, task, changesOf(table));
}

/** An output reads the records where they are, and only as far as it wants. Other steps need every record. */
export async function emit(
  context: TaskContext,
  steps: readonly Step[],
  task: number,
  records: Records,
  times?: readonly number[],
): Promise<void> {
  for (const step of steps)
    if (step.kind === "output") context.results.set(step.output, step.firstPartition + task, records);
  const others = steps.filter((step) => step.kind !== "output");
  if (others.length === 0) return;
  const onward = new Pipeline(context, others, task);
  for (let from = 0; from < records.count; from += PUSHED_RECORDS) {
    onward.push(records.read(from, PUSHED_RECORDS), times?.slice(from, from + PUSHED_RECORDS));
    await context.pause();
  }
  await onward.finish();
}

export function recordsIn(list: readonly unknown[]): Records {
  return { count: list.length, read: (from, count) => list.slice(from, from + count) };
}

class Snapshot implements Records {
  readonly count: number;
  /** Where the last read stopped. Deleted entries leave holes, so finding a record means counting up to it. */
  private id = 0;
  private position = 0;

  constructor(private readonly table: StateTable) {
    this.count = table.size;
  }

  read(from: number, count: number): unknown[] {
    const { table } = this;
    let { id, position } = this;
    if (from < position) id = position = 0;
    const pairs: unknown[] = [];
    while (id < table.keys.count && position < from) if (table.kind(id++) !== ABSENT) position++;
    while (id < table.keys.count && pairs.length < count) {
      const start = id;
      const end = Math.min(table.keys.count, id + Math.min(PUSHED_RECORDS, count - pairs.length));
      const keys = table.keys.keysBetween(start, end);
      for (; id < end; id++) if (table.kind(id) !== ABSENT) pairs.push([keys[id - start], table.copy(id)]);
    }
    this.id = id;
    this.position = position + pairs.length;
    return pairs;
  }
}

function changesOf(table: StateTable): Records {
  const ids = table.changedIds();
  return {
    count: ids.length,
    read: (from, count) => Array.from(ids.subarray(from, from + count), (id) => [table.keys.key(id), table.copy(id)]),
  };
}
