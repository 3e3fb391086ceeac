import {
  batchNodes,
  BRANCHES,
  fingerprint,
  type BatchInput,
  type BatchNodes,
  type Branch,
  type Graph,
  type Node,
  type PaneStorage,
  type Plan,
  type SplitsFlow,
  type Step,
  type Task,
  type WindowBounds,
} from "@millrace/shared";
import type { NodeSchedule } from "./node-schedule.js";

export interface PlanRequest extends BatchInput {
  readonly graph: Graph;
  /** The graph's `staticNodes`. */
  readonly nodes: readonly Node[];
  readonly schedule: NodeSchedule;
  /** For each shard, its owner's index among the executors. */
  readonly owners: readonly number[];
  readonly executors: number;
}

/** A stage to which steps are still being added. */
interface OpenStage extends Record<Branch, Step[]> {
  readonly node: number;
  readonly tasks: readonly Task[];
  readonly waitsFor: number[];
}

/** Those partitions of a stream that one stage makes. Behind a union, a stream has several segments. */
interface Segment {
  readonly stage: number;
  /** A node that reads the stream adds its step to this list. */
  readonly steps: Step[];
  /** The records are pairs, and each is in the partition that its key hashes to. */
  readonly keyed: boolean;
}

/**
 * Turns one batch of a graph into stages, going by each node's description. An inline node joins the stage that feeds
 * it. A stream with several readers is computed once, and branches inside its stage. Nothing in the plan depends on
 * the cluster except `executor` in each task.
 */
export function planStages(request: PlanRequest): Plan {
  const { graph, nodes, schedule, time } = request;
  const transforms = nodes.flatMap((node, index) =>
    node.flow.kind === "expanded" && schedule.runs(node, time) ? [index] : [],
  );
  const batch = batchNodes(graph, time, transforms);
  const planner = new Planner(request, batch);

  graph.outputs.forEach(({ parent, slideMs }, output) => {
    if (!schedule.isDue(slideMs, time)) return;
    planner.addReader(parent, (firstPartition) => ({ kind: "output", output, firstPartition }));
  });
  for (const node of nodes) if (node.runsEveryMs !== undefined && schedule.runs(node, time)) planner.segmentsOf(node);
  for (const node of nodes)
    if (node.flow.kind === "panes-by-key" && schedule.runs(node.parents[0]!, time)) planner.segmentsOf(node);
  return {
    transforms,
    fingerprint: transforms.length > 0 ? fingerprint(graph, batch.nodes) : [],
    stages: planner.stages,
    skippingStages: planner.skippingStages,
  };
}

class Planner {
  readonly stages: OpenStage[] = [];
  skippingStages: number | undefined;
  private readonly ids: ReadonlyMap<Node, number>;
  private readonly segments = new Map<Node, readonly Segment[]>();
  private spreadTasks = 0;

  constructor(
    private readonly request: PlanRequest,
    private readonly batch: BatchNodes,
  ) {
    this.ids = new Map(batch.nodes.map((node, id) => [node, id]));
  }

  /** Adds a step to each segment of the node. */
  addReader(node: Node, stepFor: (firstPartition: number, segment: Segment) => Step): void {
    let firstPartition = 0;
    for (const segment of this.segmentsOf(node)) {
      segment.steps.push(stepFor(firstPartition, segment));
      firstPartition += this.stages[segment.stage]!.tasks.length;
    }
  }

  /** Plans the node and all that feeds it, unless that is done already. */
  segmentsOf(node: Node): readonly Segment[] {
    if (!this.segments.has(node)) this.segments.set(node, this.plan(node));
    return this.segments.get(node)!;
  }

  private plan(node: Node): readonly Segment[] {
    const { flow, parents } = node;
    switch (flow.kind) {
      case "splits":
        return this.planSplits(node, flow);
      case "inline":
        return this.planInline(node, flow.keepsKeys);
      case "parents":
        return parents.flatMap((parent) => this.segmentsOf(parent));
      case "expanded":
        return this.segmentsOf(this.batch.expansions.get(node)!);
      case "spread": {
        const tasks = Array.from({ length: flow.partitions }, () => this.taskOnNextExecutor());
        return [this.segment(this.addShuffledStage(node, tasks), "records", false)];
      }
      case "by-key": {
        const tasks = this.request.owners.map((executor) => ({ executor }));
        return [this.segment(this.addShuffledStage(node, tasks), flow.emits, flow.keepsKeys)];
      }
      case "branch":
        return [this.segment(this.segmentsOf(parents[0]!)[0]!.stage, flow.branch, true)];
      case "skipped":
        return this.planSkipped(node);
      case "into-panes":
        this.planPanes(node, node.stores as PaneStorage);
        return [];
      case "panes-by-key":
        return this.planPanesByKey(node, parents[0]!);
    }
  }

  private planSplits(node: Node, flow: SplitsFlow): readonly Segment[] {
    const splits = flow.splitsFor(this.request);
    const tasks = splits.map((split, index) => ({
      ...(flow.cached ? this.taskInStretch(node, index, splits.length) : this.taskOnNextExecutor()),
      split,
    }));
    const own = tasks.length === 0 ? [] : [this.segment(this.addStage(node, tasks), "records", false)];
    return flow.endsWithNewPane ? [...own, ...this.segmentsOf(node.parents[0]!.parents[0]!)] : own;
  }

  private planInline(node: Node, keepsKeys: boolean): readonly Segment[] {
    const segments: Segment[] = [];
    this.addReader(node.parents[0]!, (firstPartition, { stage, keyed }) => {
      const next: Step[] = [];
      segments.push({ stage, steps: next, keyed: keyed && keepsKeys });
      return { kind: "apply", node: this.ids.get(node)!, firstPartition, next };
    });
    return segments;
  }

  /** All that does not depend on the dead letters is planned first, so that they have all that it skips. */
  private planSkipped(letters: Node): readonly Segment[] {
    const { nodes, schedule, time } = this.request;
    const dependent = new Set([letters]);
    for (const node of nodes) {
      if (node.parents.some((parent) => dependent.has(parent))) dependent.add(node);
      if (!dependent.has(node) && schedule.runs(node, time)) this.segmentsOf(node);
    }
    this.skippingStages = this.stages.length;
    return this.stages.map((_, stage) => this.segment(stage, "skipped", false));
  }

  /** A batch that no later emission of the window will read is not stored. */
  private planPanes(node: Node, window: PaneStorage): void {
    const { schedule, time } = this.request;
    if (time <= schedule.horizon(window, time)) return;
    this.addReader(node.parents[0]!, (firstPartition) => ({ kind: "pane", node: this.ids.get(node)!, firstPartition }));
  }

  private planPanesByKey(node: Node, panes: Node): readonly Segment[] {
    const { schedule, time, owners } = this.request;
    const horizon = (at: number): number => schedule.horizon(panes.stores as PaneStorage, at);
    const split: WindowBounds = { zeroTime: schedule.zeroTime, start: horizon(time - 1), nextStart: horizon(time) };
    const tasks = owners.map((executor) => ({ executor, split }));
    return [this.segment(this.addShuffledStage(node, tasks, panes.parents), "records", true)];
  }

  private addShuffledStage(node: Node, tasks: readonly Task[], parents = node.parents): number {
    // The stages that feed this one must come before it.
    for (const parent of parents) this.segmentsOf(parent);
    const stage = this.addStage(node, tasks);
    const { waitsFor } = this.stages[stage]!;
    parents.forEach((parent, input) =>
      this.addReader(parent, (firstPartition, segment) => {
        const local = segment.keyed && node.flow.kind !== "spread";
        if (!local && !waitsFor.includes(segment.stage)) waitsFor.push(segment.stage);
        return { kind: "shuffle", stage, input, firstPartition, local };
      }),
    );
    return stage;
  }

  private addStage(node: Node, tasks: readonly Task[]): number {
    const branches = Object.fromEntries(BRANCHES.map((branch) => [branch, [] as Step[]])) as Record<Branch, Step[]>;
    return this.stages.push({ node: this.ids.get(node)!, tasks, waitsFor: [], ...branches }) - 1;
  }

  private segment(stage: number, branch: Branch, keyed: boolean): Segment {
    return { stage, steps: this.stages[stage]![branch], keyed };
  }

  /** Gives each executor one stretch of a node's `count` tasks. Different nodes start on different executors. */
  private taskInStretch(node: Node, index: number, count: number): Task {
    const { nodes, executors } = this.request;
    return { executor: (nodes.indexOf(node) + Math.floor((index * executors) / count)) % executors };
  }

  private taskOnNextExecutor(): Task {
    return { executor: this.spreadTasks++ % this.request.executors };
  }
}
