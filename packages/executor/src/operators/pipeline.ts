import { copyOf } from "@millrace/codec";
import {
  foldResults,
  operatorFailure,
  preview,
  type MergingFold,
  type NodeOf,
  type Origin,
  type Step,
} from "@millrace/shared";
import type { ShuffleWriter } from "../shuffle/shuffle-writer.js";
import { fuse, type Leaf } from "./fuse.js";
import { paneLeaf } from "./panes.js";
import { shuffleLeaf } from "./shuffle-leaves.js";
import type { TaskContext } from "./task-context.js";

/** One end of a task's pipeline. */
export interface Ending {
  readonly origin: Origin;
  readonly leaf: Leaf;
  /** Set when the leaf would only encode each pair's key, so that keys that are bytes already can bypass it. */
  readonly writer?: ShuffleWriter;
  finish(): void | Promise<void>;
}

/** The steps behind one task's records, ready to run. */
export class Pipeline {
  readonly push: (records: readonly unknown[]) => void;
  /** Set when the pipeline is nothing but a shuffle. */
  readonly writer: ShuffleWriter | undefined;
  private readonly endings: Ending[] = [];

  constructor(context: TaskContext, steps: readonly Step[], task: number) {
    const { nodes } = context;
    this.push = fuse(steps, {
      nodes,
      leaf: (step) => this.endings[this.endings.push(endingOf(context, step, task)) - 1]!.leaf,
      functionFailed: (node, record, thrown) => context.recordFailed(nodes[node]!, record, thrown),
      leafFailed: (leaf, record, thrown) => {
        throw operatorFailure(this.endings[leaf]!.origin, thrown, `the record ${preview(record)}`);
      },
    });
    this.writer = steps.length === 1 && steps[0]!.kind === "shuffle" ? this.endings[0]!.writer : undefined;
  }

  async finish(): Promise<void> {
    for (const ending of this.endings) await ending.finish();
  }
}

function endingOf(context: TaskContext, step: Step, task: number): Ending {
  switch (step.kind) {
    case "shuffle":
      return shuffleLeaf(context, step, task);
    case "pane":
      return paneLeaf(context, context.nodes[step.node] as NodeOf<"panes">, step.base + task);
    case "output":
      return {
        origin: context.graph.outputs[step.output]!,
        leaf: context.results.collector(step.output, step.base + task),
        finish() {},
      };
    case "apply":
      return foldLeaf(context, context.nodes[step.node] as NodeOf<"fold">, step, task);
  }
}

function foldLeaf(
  context: TaskContext,
  origin: NodeOf<"fold">,
  { base, next }: Step & { kind: "apply" },
  task: number,
): Ending {
  const fold = origin.start();
  if ("copy" in fold) (fold as MergingFold).copy = (record) => copyOf(record, context.codec);
  return {
    origin,
    leaf: fold,
    async finish() {
      const recordFailed = (record: unknown, thrown: unknown): void => context.recordFailed(origin, record, thrown);
      const records = await foldResults(origin, fold, {
        partition: base + task,
        recordFailed,
        pause: () => context.pause(),
      });
      const onward = new Pipeline(context, next, task);
      onward.push(records);
      await onward.finish();
    },
  };
}
