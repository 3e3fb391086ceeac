import {
  asPair,
  copyOf,
  promiseReturned,
  type Combiner,
  type EncodedKey,
  type Step,
  type ValueCodec,
} from "@millrace/shared";
import { grown } from "@millrace/shared/state";
import type { BlockBuilder } from "../shuffle/block-builder.js";
import { ShuffleWriter } from "../shuffle/shuffle-writer.js";
import { KeyedValues } from "./keyed-values.js";
import type { Ending } from "./pipeline.js";
import type { TaskContext } from "./task-context.js";

type ShuffleStep = Step & { readonly kind: "shuffle" };

/** The map side of a shuffle. */
export function shuffleLeaf(context: TaskContext, step: ShuffleStep, task: number): Ending {
  const { node, tasks } = context.plan.stages[step.stage]!;
  const origin = context.nodes[node]!;
  const { outbox, codec, scratch, key } = context;
  const source = step.base + task;
  const builders: BlockBuilder[] = scratch.builders.take();
  const only = step.local ? task : undefined;
  const target = {
    stage: step.stage,
    input: step.input,
    source,
    origin,
    partitions: tasks.length,
    only,
    outbox,
    codec,
  };
  const writer = new ShuffleWriter(target, builders);
  const flush = (): void => {
    writer.flush();
    scratch.builders.giveBack(builders);
  };

  if (origin.kind === "repartition")
    return { origin, leaf: new Dealer(writer, origin.route ?? inTurn(source, tasks.length)), finish: flush };
  if (origin.kind !== "combine") return { origin, leaf: new Partitioner(writer, key), writer, finish: flush };
  const combined = new KeyedValues(scratch);
  return {
    origin,
    leaf: new MapSideCombiner(combined, key, origin, codec),
    finish() {
      combined.writeTo(writer);
      combined.release();
      flush();
    },
  };
}

class Partitioner {
  constructor(
    private readonly writer: ShuffleWriter,
    private readonly key: EncodedKey,
  ) {}

  add(record: unknown): void {
    const pair = asPair(record);
    const { key } = this;
    key.set(pair[0]);
    this.writer.addKeyed(key.words, 0, key.length, key.hash, pair[1]);
  }
}

/** Combines within one task, never across tasks: tasks are the same on any cluster, and so then is the result. */
class MapSideCombiner {
  /** By id, 1 once the key's combined object is a copy. */
  private copied = new Int32Array(0);

  constructor(
    private readonly combined: KeyedValues,
    private readonly key: EncodedKey,
    private readonly combiner: Combiner,
    private readonly codec: ValueCodec,
  ) {}

  add(record: unknown): void {
    const pair = asPair(record);
    const { key, combined } = this;
    const { create, mergeValue } = this.combiner;
    key.set(pair[0]);
    const id = combined.open(combined.table.intern(key.words, 0, key.length, key.hash), key.hash);
    const { values } = combined;
    const value = id === values.length ? create(pair[1]) : mergeValue(this.own(id, values[id]), pair[1]);
    if (value instanceof Promise) throw promiseReturned(value);
    values[id] = value;
  }

  /** A function may merge into its first argument, which starts as a record that other readers of the stream share. */
  private own(id: number, combined: unknown): unknown {
    if (typeof combined !== "object") return combined;
    if (id >= this.copied.length) this.copied = grown(this.copied, id + 1);
    if (this.copied[id] === 1) return combined;
    this.copied[id] = 1;
    return copyOf(combined, this.codec);
  }
}

class Dealer {
  constructor(
    private readonly writer: ShuffleWriter,
    private readonly route: (record: unknown) => number,
  ) {}

  add(record: unknown): void {
    this.writer.addTo(this.route(record), record);
  }
}

function inTurn(first: number, partitions: number): () => number {
  let turn = first;
  return () => turn++ % partitions;
}
