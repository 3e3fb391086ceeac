import type { BatchView, StageView } from "@millrace/runtime/views";
import { BRANCHES, labelOf, staticNodes, type Graph, type Step } from "@millrace/shared";
import type { Attempt } from "../jobs/batch/attempt.js";
import type { BatchSummary } from "../jobs/batch/summary.js";

/** Monitoring data that is too large to send from a job's thread to the main thread with every batch. */
export interface Detail {
  readonly recentBatch: BatchView;
  /** How long each executor worked on `recentBatch`. */
  readonly busyMs: ReadonlyMap<string, number>;
  /** The number of keys in each shard, and the memory on each executor, as of the last batch. */
  readonly shardKeys: readonly number[];
  readonly stateBytes: ReadonlyMap<string, number>;
  /** A few of the errors for records that were skipped since the previous `Detail`. */
  readonly skipped: readonly { readonly batch: number; readonly message: string }[];
}

interface Committed {
  readonly summary: BatchSummary;
  readonly attempt: Attempt;
}

const EVERY_MS = 500;
const SKIP_SAMPLES = 3;

/** Runs on the job's thread, and sends a `Detail` at most twice a second. Other batches cost only a few assignments. */
export class DetailSampler {
  private last: Committed | undefined;
  /**
   * The batch whose stages are shown: the latest that had input. A batch without input has no source stage, so showing
   * every batch would make the graph of a quiet job flicker.
   */
  private shown: Committed | undefined;
  private lastWithSkips: Committed | undefined;
  private cooldown: NodeJS.Timeout | undefined;

  constructor(
    private readonly graph: Graph,
    private readonly send: (detail: Detail) => void,
  ) {}

  add(summary: BatchSummary, attempt: Attempt): void {
    this.last = { summary, attempt };
    if (summary.records > 0 || !this.shown?.summary.records) this.shown = this.last;
    if (summary.skipped > 0) this.lastWithSkips = this.last;
    if (!this.cooldown) this.flush();
  }

  flush(): void {
    clearTimeout(this.cooldown);
    this.cooldown = undefined;
    if (!this.last) return;
    this.send(this.describe(this.last.attempt, this.shown!));
    this.last = this.lastWithSkips = undefined;
    this.cooldown = setTimeout(() => this.flush(), EVERY_MS).unref();
  }

  private describe({ dispatch, reports }: Attempt, shown: Committed): Detail {
    const { batch, records, durationMs, phases } = shown.summary;
    const keysByOwner = dispatch.peers.map((executor) => reports.get(executor)!.shardKeys.values());
    const samples = [...(this.lastWithSkips?.attempt.reports.values() ?? [])].flatMap(({ skipSamples }) => skipSamples);
    return {
      recentBatch: { batch, records, durationMs, phases, stages: stagesOf(this.graph, shown.attempt) },
      busyMs: new Map([...shown.attempt.reports].map(([id, { stageMs }]) => [id, stageMs.reduce((a, b) => a + b, 0)])),
      shardKeys: dispatch.owners.map((owner) => keysByOwner[owner]!.next().value ?? 0),
      stateBytes: new Map([...reports].map(([id, { counts }]) => [id, counts.stateBytes])),
      skipped: samples.slice(0, SKIP_SAMPLES).map((message) => ({ batch: this.lastWithSkips!.summary.batch, message })),
    };
  }
}

function stagesOf(graph: Graph, attempt: Attempt): StageView[] {
  const reports = [...attempt.reports.values()];
  const labels = reports[0]?.labels ?? staticNodes(graph).map(labelOf);
  const flatten = (step: Step): Step[] => [step, ...(step.kind === "apply" ? step.next.flatMap(flatten) : [])];
  return attempt.dispatch.plan.stages.map((stage, index) => {
    const steps = BRANCHES.flatMap((branch) => stage[branch]).flatMap(flatten);
    const named = steps.flatMap((step) =>
      step.kind === "shuffle" ? [] : step.kind === "output" ? graph.outputs[step.output]!.label : labels[step.node]!,
    );
    return {
      // One call of the API often makes several nodes in a row with the same label. Show that label once.
      operators: [labels[stage.node]!, ...named].filter((label, at, all) => label !== all[at - 1]),
      feeds: steps.flatMap((step) => (step.kind === "shuffle" ? { stage: step.stage, local: step.local } : [])),
      tasks: stage.tasks.length,
      ms: Math.max(...reports.map(({ stageMs }) => stageMs[index]!)),
    };
  });
}
