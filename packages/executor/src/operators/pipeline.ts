import { copyOf } from "@millrace/codec";
import {
  foldResults,
  isTimed,
  operatorFailure,
  preview,
  type MergingFold,
  type NodeOf,
  type Step,
} from "@millrace/shared";
import type { ShuffleWriter } from "../shuffle/shuffle-writer.js";
import { fuse, type Loop } from "./fuse.js";
import { paneLeaf } from "./panes.js";
import type { PipelineExit } from "./pipeline-exit.js";
import { shuffleLeaf } from "./shuffle-leaves.js";
import type { TaskContext } from "./task-context.js";

/** The steps behind one task's records, ready to run. */
export class Pipeline {
  readonly push: Loop;
  /** Set when the pipeline is nothing but a shuffle. */
  readonly writer: ShuffleWriter | undefined;
  private readonly exits: PipelineExit[] = [];

  constructor(context: TaskContext, steps: readonly Step[], task: number) {
    const { nodes } = context;
    this.push = fuse(steps, {
      nodes,
      leaf: (step) => this.exits[this.exits.push(exitOf(context, step, task)) - 1]!.leaf,
      timeReader: (node) => context.time.readerOf(nodes[node]!),
      functionFailed: (node, record, thrown) => context.skipped.functionFailed(nodes[node]!, record, thrown),
      leafFailed: (leaf, record, thrown) => {
        throw operatorFailure(this.exits[leaf]!.origin, thrown, `the record ${preview(record)}`);
      },
    });
    this.writer = steps.length === 1 && steps[0]!.kind === "shuffle" ? this.exits[0]!.writer : undefined;
  }

  async finish(): Promise<void> {
    for (const exit of this.exits) await exit.finish();
  }
}

function exitOf(context: TaskContext, step: Step, task: number): PipelineExit {
  switch (step.kind) {
    case "shuffle":
      return shuffleLeaf(context, step, task);
    case "pane":
      return paneLeaf(context, context.nodes[step.node] as NodeOf<"panes">, step.firstPartition + task);
    case "output":
      return {
        origin: context.graph.outputs[step.output]!,
        leaf: context.results.collector(step.output, step.firstPartition + task),
        finish() {},
      };
    case "apply":
      return foldLeaf(context, context.nodes[step.node] as NodeOf<"fold">, step, task);
  }
}

function foldLeaf(
  context: TaskContext,
  origin: NodeOf<"fold">,
  { firstPartition, next }: Step & { kind: "apply" },
  task: number,
): PipelineExit {
  const fold = origin.start();
  if ("copy" in fold) (fold as MergingFold).copy = (record) => copyOf(record, context.codec);
  const times: number[] | undefined = isTimed(origin) ? [] : undefined;
  const add = (record: unknown, time: number): void => {
    times!.push(time);
    fold.add(record);
  };
  return {
    origin,
    leaf: times ? { takesTimes: true, add } : fold,
    async finish() {
      const recordFailed = (record: unknown, thrown: unknown): void =>
        context.skipped.functionFailed(origin, record, thrown);
      const records = await foldResults(origin, fold, {
        partition: firstPartition + task,
        recordFailed,
        pause: () => context.pause(),
      });
      const onward = new Pipeline(context, next, task);
      onward.push(
        records,
        times?.filter((_, index) => !fold.dropped?.(index)),
      );
      await onward.finish();
    },
  };
}
