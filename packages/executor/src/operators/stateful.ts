import { copyOf, shardOf } from "@millrace/codec";
import { operatorFailure, preview, type Stage, type StatefulNode, type Step } from "@millrace/shared";
import { ABSENT, type StateTable } from "@millrace/state";
import type { Records } from "../collectors.js";
import type { Block } from "../shuffle/block.js";
import { mapWithState } from "./map-with-state.js";
import { Pipeline } from "./pipeline.js";
import type { TaskContext } from "./task-context.js";
import { updateState } from "./update-state.js";

/** Few enough that a collection of the young generation finds little alive. */
const PUSHED_RECORDS = 1024;

type Pairs = StatefulNode["initialState"];

export function initialStateByShard(context: TaskContext, node: StatefulNode, shards: number): Pairs[] {
  const byShard = Array.from({ length: shards }, (): Pairs[number][] => []);
  for (const pair of node.initialState) {
    try {
      context.key.set(pair[0]);
    } catch (error) {
      throw operatorFailure(node, error, `the initial state ${preview(pair)}`);
    }
    byShard[shardOf(context.key.hash, shards)]!.push(pair);
  }
  return byShard;
}

/** Applies one shard's records and seals its table. Returns what a `mapWithState` function gave. */
export function applyBatch(
  context: TaskContext,
  node: StatefulNode,
  table: StateTable,
  initial: Pairs,
  blocks: Block[],
): unknown[] {
  const refuse = (id: number, error: unknown): never => {
    throw operatorFailure(node, error, `the state of the key ${preview(table.keys.key(id))}`);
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
  let results: unknown[] = [];
  if (node.kind === "mapWithState") results = mapWithState(context, node, table, blocks);
  else updateState(context, node, table, blocks);
  table.seal(refuse);
  return results;
}

/** Feeds the readers of the function's results, of `stateSnapshots` and of `changes`, after the table is sealed. */
export async function emitAll(
  context: TaskContext,
  stage: Stage,
  task: number,
  table: StateTable,
  results: unknown[],
): Promise<void> {
  await emit(context, stage.records, task, {
    count: results.length,
    read: (from, count) => results.slice(from, from + count),
  });
  if (stage.snapshots.length > 0) await emit(context, stage.snapshots, task, new Snapshot(table));
  if (stage.changes.length > 0) await emit(context, stage.changes, task, changesOf(table));
}

/** An output reads the records where they are, and only as far as it wants. Other steps need every record. */
async function emit(context: TaskContext, steps: readonly Step[], task: number, records: Records): Promise<void> {
  for (const step of steps) if (step.kind === "output") context.results.set(step.output, step.base + task, records);
  const others = steps.filter((step) => step.kind !== "output");
  if (others.length === 0) return;
  const onward = new Pipeline(context, others, task);
  for (let from = 0; from < records.count; from += PUSHED_RECORDS) {
    onward.push(records.read(from, PUSHED_RECORDS));
    await context.pause();
  }
  await onward.finish();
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
