import { randomBytes } from "node:crypto";
import { DEFAULT_PARTITIONS, type CommitRecord } from "@millrace/checkpoint";
import { ValueCodec } from "@millrace/codec";
import type { Phases } from "@millrace/runtime/views";
import type { Logger } from "@millrace/runtime";
import {
  emptyCounts,
  isStateful,
  staticNodes,
  type BlobInfo,
  type Command,
  type Computed,
  type Counts,
  type Dispatch,
  type Graph,
  type Node,
} from "@millrace/shared";
import { Queries } from "../outputs/queries.js";
import { runOutputs } from "../outputs/run-outputs.js";
import { Backpressure, heldBy } from "../planner/backpressure.js";
import type { NodeSchedule } from "../planner/node-schedule.js";
import { planStages } from "../planner/plan-stages.js";
import { BatchTimes, type BatchTime } from "../planner/batch-times.js";
import type { Assignment } from "../scheduler/events.js";
import { JobSources, rangeOf, type InputProgress, type Ranges, type SourceLag } from "./sources/job-sources.js";
import type { ManifestWriter } from "./manifest-writer.js";
import { PhaseTimer } from "./batch/phase-timer.js";
import { Variables } from "./variables.js";
import { Windows } from "./windows.js";

/** The manifest's `plan` field: the input of the batch that follows the last commit, which every try must replay. */
interface RecordedPlan extends BatchTime {
  readonly ranges: Ranges;
}

/** The driver's side of one try at a batch. */
export interface AttemptRecord {
  readonly dispatch: Dispatch;
  readonly schedule: NodeSchedule;
  readonly reports: Map<string, Computed>;
  readonly queries: Queries;
  printed: string;
  variableChanges: [string, string][];
}

export interface BatchSummary extends Counts {
  readonly batch: number;
  readonly time: number;
  /** From planning to commit, failed tries included. */
  readonly durationMs: number;
  readonly phases: Phases;
  readonly lagBytes: number;
  readonly sources: readonly SourceLag[];
  /** No source knows of more input. */
  readonly drained: boolean;
}

/** The steps of a batch's life, each of which the scheduler calls for: plan, dispatch, run the outputs, commit. */
export class Batches {
  readonly nodes: readonly Node[];
  readonly partitions: number;
  readonly inputs: JobSources;
  readonly variables: Variables;
  /** Whether an output may have seen the recorded plan's batch, in this run or an earlier one. */
  exposed: boolean;
  timer = new PhaseTimer();
  private readonly codec: ValueCodec;
  private readonly windows: Windows;
  private readonly batchTimes: BatchTimes;
  private readonly backpressure: Backpressure;
  private readonly identity: string;
  private planned: RecordedPlan | undefined;
  /** The outputs that were small and read whole in the last batch, and so are likely to be again. */
  private readOutputs: readonly number[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly manifest: ManifestWriter,
    private readonly log: Logger,
    startedAt: number,
  ) {
    this.nodes = staticNodes(graph);
    this.partitions = manifest.commit?.partitions ?? graph.partitions ?? DEFAULT_PARTITIONS;
    this.codec = new ValueCodec(graph.classes);
    this.inputs = new JobSources(manifest, graph.batchIntervalMs);
    this.identity = manifest.fields.get("identity") ?? randomBytes(8).toString("hex");
    this.variables = new Variables(graph.variables, this.codec, manifest.fields);
    this.windows = new Windows(
      this.nodes.filter((node) => node.kind === "panes"),
      manifest,
    );
    this.batchTimes = new BatchTimes(graph, this.nodes, startedAt);
    this.backpressure = new Backpressure(graph.batchIntervalMs);
    const recorded = manifest.fields.get("plan");
    this.planned = recorded === undefined ? undefined : (JSON.parse(recorded) as RecordedPlan);
    this.exposed = this.planned !== undefined;
  }

  /** A commit that an import made before any batch has no time to count from. */
  private get lastBatch(): CommitRecord | undefined {
    return this.manifest.commit?.batch ? this.manifest.commit : undefined;
  }

  next(now: number): BatchTime {
    return this.planned ?? this.batchTimes.next(now, this.lastBatch, (window) => this.windows.holdsData(window));
  }

  async plan(now: number): Promise<void> {
    this.timer = new PhaseTimer();
    if (this.planned) return;
    const { time, takesInput } = this.next(now);
    const schedule = this.batchTimes.scheduleAt(time, this.lastBatch);
    const ranges = await this.inputs.plan(
      time,
      this.backpressure.budgetBytes,
      (node) => takesInput && schedule.runs(node, time),
    );
    this.timer.lap("planMs");
    const text = JSON.stringify({ time, takesInput, ranges } satisfies RecordedPlan);
    await this.manifest.write({
      fields: [
        ["plan", text],
        ["identity", this.identity],
      ],
    });
    // The first try works from the stored form too, so that it cannot differ from a replay.
    this.planned = JSON.parse(text) as RecordedPlan;
    this.timer.lap("recordMs");
  }

  begin(
    { attempt, executors, owners, moving }: Assignment,
    send: (executor: string, command: Command) => void,
  ): AttemptRecord {
    this.timer.lap("stalledMs");
    const { graph, nodes, windows } = this;
    const { time, ranges } = this.planned!;
    const last = this.manifest.commit;
    const schedule = this.batchTimes.scheduleAt(time, this.lastBatch);
    const indexes = new Map(executors.map((id, index) => [id, index]));
    const ownerIndexes = owners.map((owner) => indexes.get(owner)!);
    const plan = planStages({
      ...{ graph, nodes, schedule, time, owners: ownerIndexes, executors: executors.length },
      splitsOf(source) {
        const { splits = [], quota } = rangeOf(ranges, source) ?? {};
        return quota ? [splits] : splits;
      },
      panesOf: (window) => windows.panesOf(window),
      lastEmissionOf: (window) => windows.lastEmissionOf(window),
    });
    const running = nodes.filter(isStateful).filter((node) => schedule.runs(node, time));
    const dispatch: Dispatch = {
      kind: "dispatch",
      attempt,
      batch: { id: (last?.batch ?? 0) + 1, time },
      lastCommitId: last?.token ?? "",
      attemptId: `${this.manifest.id}-${attempt}`,
      peers: executors,
      owners: ownerIndexes,
      moving,
      fresh: running.map(({ name }) => name).filter((name) => !last?.operators.includes(name)),
      plan,
      readOutputs: this.readOutputs,
      identity: this.identity,
      directory: this.inputs.directory,
      quotas: Object.entries(ranges).flatMap(([source, { quota }]) => (quota ? [[source, quota] as const] : [])),
    };
    return {
      dispatch,
      schedule,
      reports: new Map(),
      queries: new Queries(attempt, send),
      printed: "",
      variableChanges: [],
    };
  }

  async runOutputs(attempt: AttemptRecord): Promise<void> {
    this.timer.lap("executorsMs");
    const { batch } = attempt.dispatch;
    const held = [...attempt.reports]
      .flatMap(([executor, { results }]) => results.map((result) => ({ ...result, executor })))
      .sort((a, b) => a.partition - b.partition);
    const due = this.graph.outputs
      .map((output, index) => ({ output, partitions: held.filter((partition) => partition.output === index) }))
      .filter(({ output }) => attempt.schedule.isDue(output.slideMs, batch.time));
    this.exposed = true;
    try {
      this.variables.open();
      attempt.printed = await runOutputs(due, attempt.dispatch, attempt.queries, this.codec);
      attempt.variableChanges = this.variables.changes();
      this.timer.lap("outputsMs");
    } finally {
      this.variables.close();
    }
  }

  /** Advances sources, state, windows and variables in one update of the manifest. */
  async commit({ dispatch, schedule, reports, queries, variableChanges }: AttemptRecord): Promise<BatchSummary> {
    const { time, takesInput, ranges } = this.planned!;
    const last = this.manifest.commit;
    const { emissions, expired } = this.windows.after(time, schedule);
    const record: CommitRecord = {
      batch: dispatch.batch.id,
      time,
      token: dispatch.attemptId,
      zeroTime: schedule.zeroTime,
      inputTime: takesInput || !last ? time : last.inputTime,
      partitions: this.partitions,
      operators: [...(last?.operators ?? []), ...dispatch.fresh],
      emissions,
    };
    const sources = this.inputs.change(ranges, new Map([...reports.values()].flatMap((report) => report.cursors)));
    const added = [...reports.values()].flatMap((report) => report.added);
    const dropped = [...[...reports.values()].flatMap((report) => report.dropped), ...expired];
    await this.manifest.write({
      fields: [["commit", JSON.stringify(record)], ["plan", null], ...sources.fields, ...variableChanges],
      blobs: [
        ...added.map(({ name, ...info }): [string, BlobInfo] => [name, info]),
        ...dropped.map((name) => [name, null] as const),
        ...sources.blobs,
      ],
    });
    const progress = sources.applied();
    this.windows.committed(added);
    this.planned = undefined;
    this.readOutputs = [...queries.readOutputs];
    this.exposed = false;
    this.timer.lap("commitMs");
    return this.summarize(record, progress, [...reports.values()]);
  }

  /** Lets go of what sources and sinks hold open on the driver. */
  async close(): Promise<void> {
    const sinks = this.graph.outputs.flatMap((output) => (output.kind === "sink" ? [output.sink] : []));
    await Promise.allSettled([this.inputs.close(), ...sinks.map(async (sink) => sink.close?.())]);
  }

  private summarize(
    { batch, time }: CommitRecord,
    { bytes, sources, drained }: InputProgress,
    reports: readonly Computed[],
  ): BatchSummary {
    const counts = emptyCounts();
    for (const report of reports)
      for (const name of Object.keys(counts) as (keyof Counts)[]) counts[name] += report.counts[name];
    if (counts.skipped > 0) {
      const samples = reports.flatMap((report) => report.skipSamples).slice(0, 3);
      this.log.warn(
        { batch, skipped: counts.skipped, samples },
        `Skipped ${counts.skipped} records on which a function threw`,
      );
    }
    const lagBytes = sources.reduce((sum, source) => sum + source.lagBytes, 0);
    const { totalMs: durationMs, phases } = this.timer;
    const heldBytes = heldBy(this.graph, reports, bytes / Math.max(1, counts.records));
    this.backpressure.observe({ bytes, heldBytes, durationMs, executors: reports.length, caughtUp: lagBytes === 0 });
    return { batch, time, durationMs, phases, lagBytes, sources, drained, ...counts };
  }
}
