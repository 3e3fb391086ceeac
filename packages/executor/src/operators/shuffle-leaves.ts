import type { EncodedKey } from "@millrace/codec";
import type { Step } from "@millrace/shared";
import type { BlockBuilder } from "../shuffle/block-builder.js";
import { ShuffleWriter } from "../shuffle/shuffle-writer.js";
import { MapSideCombiner } from "./map-side-combiner.js";
import type { PipelineExit } from "./pipeline-exit.js";
import type { TaskContext } from "./task-context.js";

type ShuffleStep = Step & { readonly kind: "shuffle" };

/** The sending side of a shuffle: sorts one task's records into blocks for the tasks of a later stage. */
export function shuffleLeaf(context: TaskContext, step: ShuffleStep, task: number): PipelineExit {
  const { node, tasks } = context.plan.stages[step.stage]!;
  const origin = context.nodes[node]!;
  const { outbox, codec, scratch, key } = context;
  const source = step.firstPartition + task;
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
    return { origin, leaf: new RecordRouter(writer, origin.route ?? roundRobin(source, tasks.length)), finish: flush };
  if (origin.time?.kind === "waits" && origin.time.timedInputs.includes(step.input))
    return { origin, leaf: new TimedKeyRouter(writer, key), finish: flush };
  if (origin.kind !== "combine") return { origin, leaf: new KeyRouter(writer, key), writer, finish: flush };
  const table = scratch.combiners.take();
  const combiner = new MapSideCombiner(table, origin, node, codec);
  return {
    origin,
    leaf: combiner,
    finish() {
      combiner.mergeWaiting();
      table.drainTo(writer);
      scratch.combiners.giveBack(table);
      flush();
    },
  };
}

class KeyRouter {
  constructor(
    private readonly writer: ShuffleWriter,
    private readonly encoded: EncodedKey,
  ) {}

  addPair(key: unknown, value: unknown): void {
    const { encoded } = this;
    encoded.set(key);
    this.writer.addKeyed(encoded.words, 0, encoded.length, encoded.hash, value);
  }
}

class TimedKeyRouter {
  readonly takesTimes = true;

  constructor(
    private readonly writer: ShuffleWriter,
    private readonly encoded: EncodedKey,
  ) {}

  addPair(key: unknown, value: unknown, time: number): void {
    this.encoded.set(key);
    this.writer.addTimed(this.encoded, value, time);
  }
}

class RecordRouter {
  constructor(
    private readonly writer: ShuffleWriter,
    private readonly route: (record: unknown) => number,
  ) {}

  add(record: unknown): void {
    this.writer.addTo(this.route(record), record);
  }
}

function roundRobin(first: number, partitions: number): () => number {
  let turn = first;
  return () => turn++ % partitions;
}
