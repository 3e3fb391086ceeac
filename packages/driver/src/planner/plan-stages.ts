import {
  batchNodes,
  fingerprint,
  isStateful,
  type BatchNodes,
  type Graph,
  type Json,
  type Named,
  type Node,
  type NodeOf,
  type PaneBlob,
  type Plan,
  type Step,
  type Task,
} from "@millrace/shared";
import type { NodeSchedule } from "./node-schedule.js";

export interface PlanRequest {
  readonly graph: Graph;
  /** The graph's `staticNodes`. */
  readonly nodes: readonly Node[];
  readonly schedule: NodeSchedule;
  readonly time: number;
  /** For each shard, its owner's index among the executors. */
  readonly owners: readonly number[];
  readonly executors: number;
  splitsOf(source: string): readonly Json[];
  /** A window's stored batches, in order. */
  panesOf(window: string): readonly Named<PaneBlob>[];
  lastEmissionOf(window: string): number;
}

interface OpenStage {
  readonly node: number;
  readonly tasks: readonly Task[];
  readonly waitsFor: number[];
  readonly records: Step[];
  readonly snapshots: Step[];
  readonly changes: Step[];
}

/** A run of a stream's partitions that one stage makes. A stream has several behind a union. */
interface Segment {
  readonly stage: number;
  /** Where a reader of the stream adds itself. */
  readonly steps: Step[];
  /** The records are pairs, each in the partition that its key hashes to. */
  readonly keyed: boolean;
}

const ITEMS_PER_TASK = 10_000;
const PANE_BYTES_PER_TASK = 1024 * 1024;

/**
 * Turns one batch of a graph into stages. Narrow operators join the stage that feeds them, and a stream with several
 * readers branches there, so it is computed once. Only `executor` in a task depends on the cluster.
 */
export function planStages(request: PlanRequest): Plan {
  const { graph, nodes, schedule, time } = request;
  const transforms = nodes.flatMap((node, index) =>
    node.kind === "transform" && schedule.runs(node, time) ? [index] : [],
  );
  const batch = batchNodes(graph, time, transforms);
  const planner = new Planner(request, batch);

  graph.outputs.forEach(({ parent, slideMs }, output) => {
    if (schedule.isDue(slideMs, time)) planner.read(parent, (base) => ({ kind: "output", output, base }));
  });
  // State and windows take in every batch, whether or not an output reads them in this one.
  for (const node of nodes) {
    if (isStateful(node) && schedule.runs(node, time)) planner.segmentsOf(node);
    if (node.kind === "panes" && schedule.runs(node, time)) planner.store(node);
  }
  return {
    transforms,
    fingerprint: transforms.length > 0 ? fingerprint(graph, batch.nodes) : [],
    stages: planner.stages,
  };
}

class Planner {
  readonly stages: OpenStage[] = [];
  private readonly ids: ReadonlyMap<Node, number>;
  private readonly segments = new Map<Node, readonly Segment[]>();
  private turn = 0;

  constructor(
    private readonly request: PlanRequest,
    private readonly batch: BatchNodes,
  ) {
    this.ids = new Map(batch.nodes.map((node, id) => [node, id]));
  }

  /** Adds a step to each segment of the node. `base` is the number of partitions before that segment. */
  read(node: Node, stepFor: (base: number, segment: Segment) => Step): void {
    let base = 0;
    for (const segment of this.segmentsOf(node)) {
      segment.steps.push(stepFor(base, segment));
      base += this.stages[segment.stage]!.tasks.length;
    }
  }

  store(panes: NodeOf<"panes">): void {
    const { schedule, time } = this.request;
    if (time <= schedule.horizon(panes, time)) return;
    this.read(panes.parents[0]!, (base) => ({ kind: "pane", node: this.ids.get(panes)!, base }));
  }

  segmentsOf(node: Node): readonly Segment[] {
    if (!this.segments.has(node)) this.segments.set(node, this.build(node));
    return this.segments.get(node)!;
  }

  private build(node: Node): readonly Segment[] {
    const parent = node.parents[0]!;
    switch (node.kind) {
      case "source":
        return this.spread(node, this.request.splitsOf(node.name));
      case "items": {
        const starts = Array.from(
          { length: Math.ceil(node.items.length / ITEMS_PER_TASK) },
          (_, i) => i * ITEMS_PER_TASK,
        );
        return this.spread(
          node,
          starts.map((start) => [start, start + ITEMS_PER_TASK]),
        );
      }
      case "map":
      case "flatMap":
      case "filter":
      case "fold": {
        const segments: Segment[] = [];
        this.read(parent, (base, { stage, keyed }) => {
          const next: Step[] = [];
          segments.push({ stage, steps: next, keyed: keyed && node.kind !== "fold" && node.keepsKeys });
          return { kind: "apply", node: this.ids.get(node)!, base, next };
        });
        return segments;
      }
      case "union":
        return node.parents.flatMap((each) => this.segmentsOf(each));
      case "transform":
        return this.segmentsOf(this.batch.expansions.get(node)!);
      case "repartition":
        return [
          this.view(
            this.shuffle(
              node,
              Array.from({ length: node.partitions }, () => this.anywhere()),
            ),
            "records",
            false,
          ),
        ];
      case "combine":
      case "group":
        return [this.view(this.shuffleByKey(node), "records", true)];
      case "mapWithState":
        return [this.view(this.shuffleByKey(node), "records", false)];
      case "updateState":
        return [this.view(this.shuffleByKey(node), "snapshots", true)];
      case "snapshots":
      case "changes":
        return [this.view(this.segmentsOf(parent)[0]!.stage, node.kind, true)];
      case "slice":
        return this.slice(node, parent as NodeOf<"panes">);
      case "panes":
        throw new Error("Only a slice reads panes.");
    }
  }

  /** A window is its stored batches, followed by the current batch as it is computed. */
  private slice(node: NodeOf<"slice">, panes: NodeOf<"panes">): readonly Segment[] {
    const start = this.request.time - panes.windowMs;
    const last = this.request.lastEmissionOf(panes.name);
    const [after, until] = {
      window: [start, Infinity],
      arriving: [Math.max(start, last), Infinity],
      departing: [-Infinity, Math.min(start, last)],
    }[node.range] as [number, number];

    const splits: string[][] = [];
    let room = 0;
    for (const { name, time, bytes } of this.request.panesOf(panes.name)) {
      if (time <= after || time > until) continue;
      if (room <= 0) {
        splits.push([]);
        room = PANE_BYTES_PER_TASK;
      }
      splits.at(-1)!.push(name);
      room -= bytes;
    }
    return [...this.spread(node, splits), ...(node.range === "departing" ? [] : this.segmentsOf(panes.parents[0]!))];
  }

  private spread(node: Node, splits: readonly Json[]): readonly Segment[] {
    const tasks = splits.map((split) => ({ ...this.anywhere(), split }));
    return tasks.length === 0 ? [] : [this.view(this.addStage(node, tasks), "records", false)];
  }

  private shuffleByKey(node: Node): number {
    return this.shuffle(
      node,
      this.request.owners.map((executor) => ({ executor })),
    );
  }

  private shuffle(node: Node, tasks: readonly Task[]): number {
    // The stages that feed this one must come before it.
    for (const parent of node.parents) this.segmentsOf(parent);
    const stage = this.addStage(node, tasks);
    const { waitsFor } = this.stages[stage]!;
    node.parents.forEach((parent, input) =>
      this.read(parent, (base, segment) => {
        const local = segment.keyed && node.kind !== "repartition";
        if (!local && !waitsFor.includes(segment.stage)) waitsFor.push(segment.stage);
        return { kind: "shuffle", stage, input, base, local };
      }),
    );
    return stage;
  }

  private addStage(node: Node, tasks: readonly Task[]): number {
    return (
      this.stages.push({ node: this.ids.get(node)!, tasks, waitsFor: [], records: [], snapshots: [], changes: [] }) - 1
    );
  }

  private view(stage: number, branch: "records" | "snapshots" | "changes", keyed: boolean): Segment {
    return { stage, steps: this.stages[stage]![branch], keyed };
  }

  private anywhere(): Task {
    return { executor: this.turn++ % this.request.executors };
  }
}
