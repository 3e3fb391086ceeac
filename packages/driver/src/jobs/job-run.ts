import { commitOf } from "@millrace/checkpoint";
import { shardOf } from "@millrace/codec";
import type { Logger } from "@millrace/runtime";
import { checkAgreement, toFault, type Fault, type Graph, type JobSpec, type Report } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { Clock } from "../clock.js";
import type { Effect, MemberEvent, SchedulerEvent } from "../scheduler/events.js";
import { Scheduler } from "../scheduler/scheduler.js";
import { adoptCheckpoint } from "../upgrade/adopt-checkpoint.js";
import { Batches, type AttemptRecord, type BatchSummary } from "./batches.js";
import { checkpointGone, recordOf, statusField } from "./job-record.js";
import type { DriverHost, KeyQuestion, Outcome, RunLimits, RunTotals } from "./job-run-types.js";
import { ManifestWriter, ManifestClosed } from "./manifest-writer.js";

export interface RunOptions {
  readonly graph: Graph;
  readonly spec: JobSpec;
  /** The code, to be stored under `spec.bundle`. */
  readonly bundle?: Uint8Array;
  /** The job is known to have a checkpoint, so a store without one has lost it, and the job must not start anew. */
  readonly resuming?: boolean;
  readonly store: Store;
  readonly epoch: number;
  readonly clock: Clock;
  readonly log: Logger;
  readonly host: DriverHost;
  readonly limits: RunLimits;
}

const DEFAULT_ATTEMPTS = 3;
const WAIT_NOTICE_MS = 1500;
/** Blobs are orphaned only by failed tries and by pinned readers, so sweeping for them can be rare. */
const COLLECT_EVERY_MS = 30_000;

/** One job on the driver, from claiming its checkpoint until it ends. It carries out what the scheduler decides. */
export class JobRun {
  readonly ended: Promise<Outcome>;
  private resolveEnded!: (outcome: Outcome) => void;
  private readonly scheduler: Scheduler;
  private attempt: AttemptRecord | undefined;
  private summary: BatchSummary | undefined;
  private readonly totals: RunTotals = { batches: 0, records: 0, skipped: 0, failedTries: 0, restoredShards: 0 };
  private outage: string | undefined;
  private obstacle: string | undefined;
  private waitNotice: NodeJS.Timeout | undefined;
  private stopAs: "stopped" | "running" | undefined;
  private ending = false;
  private inSource = false;
  private collectAt = 0;
  private failedAttemptsOfBatch = 0;
  /** The executors that have been logged as unable to load the job. They try again every second. */
  private readonly unable = new Set<string>();
  private cancelAlarm = (): void => {};
  private readonly events: SchedulerEvent[] = [];

  private constructor(
    private readonly options: RunOptions,
    private readonly manifest: ManifestWriter,
    private readonly batches: Batches,
  ) {
    this.ended = new Promise((resolve) => (this.resolveEnded = resolve));
    const firstBatchAt = batches.next(options.clock.now()).time;
    this.scheduler = new Scheduler({
      shards: batches.partitions,
      firstBatchAt,
      attempts: options.limits.attempts ?? DEFAULT_ATTEMPTS,
    });
    manifest.onOutage = (reason) => {
      this.outage = reason;
      if (this.inSource) options.host.setBusy(reason === undefined);
      this.publish();
    };
    // A source's code has the time limit of any task, except while its journal may be waiting for the store.
    batches.inputs.onBusy = (busy) => {
      this.inSource = busy;
      options.host.setBusy(busy && this.outage === undefined);
    };
  }

  /** Claims the job, records it as running and opens its sources. Nothing runs until an executor is ready. */
  static async start(options: RunOptions): Promise<JobRun> {
    const { graph, spec, store, log } = options;
    const manifest = await ManifestWriter.claim(store, graph.name, options.epoch);
    if (options.resuming && !recordOf(manifest.fields)) throw checkpointGone(graph.name, store.description);
    await adoptCheckpoint(manifest, options);
    const batches = new Batches(graph, manifest, log, options.clock.now());
    const run = new JobRun(options, manifest, batches);
    try {
      await batches.inputs.open(
        batches.nodes.filter((node) => node.kind === "source"),
        spec.directory,
        log,
        () => manifest.write({ fields: [statusField({ state: "running" })] }),
      );
    } catch (error) {
      await batches.close();
      throw error;
    }
    run.publish();
    return run;
  }

  /** The last batch that is committed, or 0. */
  get batch(): number {
    return this.manifest.commit?.batch ?? 0;
  }

  member(event: MemberEvent): void {
    if (event.kind === "lost" || event.kind === "crashed") {
      const lost: Fault = { kind: "unavailable", message: `Executor ${event.executor} was lost.` };
      this.attempt?.queries.executorGone(event.executor, event.kind === "lost" ? lost : event.fault);
    }
    if (event.kind === "lost") this.unable.delete(event.executor);
    if (event.kind === "crashed" && event.fault.kind === "unavailable" && !this.unable.has(event.executor)) {
      this.unable.add(event.executor);
      this.options.log.warn({ executor: event.executor }, `An executor cannot load the job. ${event.fault.message}`);
    }
    this.feed(event);
  }

  report(executor: string, report: Report): void {
    const { attempt } = this;
    switch (report.kind) {
      case "ready":
        try {
          checkAgreement(this.options.graph, this.batches.nodes, report.fingerprint);
        } catch (error) {
          return void this.end({ kind: "failed", fault: toFault(error) });
        }
        return this.feed({ kind: "ready", executor });
      case "computed":
        if (attempt?.dispatch.attempt === report.attempt) attempt.reports.set(executor, report);
        return this.feed({ kind: "computed", executor, attempt: report.attempt });
      case "failed":
        return this.feed({ ...report, kind: "task-failed" });
      case "link-lost":
        // An executor that has lost the store is not to blame while the driver has lost it too.
        if (report.peer === executor && this.outage !== undefined && attempt)
          return this.feed({ kind: "task-failed", attempt: attempt.dispatch.attempt, fault: report.fault });
        return this.feed({ ...report, executor });
      case "answer":
        return attempt?.queries.answered(report);
      case "found":
        return this.options.host.found?.(report);
      default:
        return this.feed({ ...report, executor });
    }
  }

  /** Asks the key's owner. Commands arrive in order, so it hears of this commit before the question, and of no later one. */
  lookUp(question: KeyQuestion): void {
    const { commit } = this.manifest;
    const shard = shardOf(question.hash, this.batches.partitions);
    const owner = this.scheduler.owners[shard];
    if (owner && commit?.operators.includes(question.operator))
      this.options.host.send([owner], { ...question, shard, lastCommitId: commit.token, batch: commit.batch });
    else this.options.host.found?.({ kind: "found", request: question.request });
  }

  /** Finishes the batch under way and commits what receivers hold. As `running`, the next driver resumes the job. */
  stop(as: "stopped" | "running" = "stopped"): void {
    void this.beginStop(as);
  }

  /** Ends at once, and writes nothing more. */
  halt(): void {
    this.manifest.halt();
    void this.end({ kind: "deposed" });
  }

  private async beginStop(as: "stopped" | "running"): Promise<void> {
    const { inputs } = this.batches;
    this.stopAs ??= as;
    await inputs.stopReceiving();
    this.feed({ kind: "stop", backlog: inputs.hasBacklog });
  }

  /** Effects may raise events at once, which wait here so that the scheduler sees one at a time. */
  private feed(event: SchedulerEvent): void {
    if (this.ending || this.events.push(event) > 1) return;
    for (; this.events.length > 0; this.events.shift()) {
      for (const effect of this.scheduler.handle(this.events[0]!, this.options.clock.now())) this.perform(effect);
    }
    // The steps within a batch change nothing that the status shows.
    if (!["computed", "planned", "outputs-done"].includes(event.kind)) this.publish();
  }

  private perform(effect: Effect): void {
    const { batches } = this;
    const { host, clock } = this.options;
    switch (effect.kind) {
      case "plan":
        return this.step(0, async () => {
          await this.collectIfDue();
          await batches.plan(clock.now());
          this.feed({ kind: "planned" });
        });
      case "dispatch":
        return this.step(effect.attempt, async () => {
          this.attempt = batches.begin(effect, (executor, command) => host.send([executor], command));
          const { attempt } = this;
          // What failed tries wrote may be what fills the store. The first retry does not wait: most follow a death.
          if (this.failedAttemptsOfBatch > 1) await this.manifest.collectNow();
          if (this.attempt !== attempt) return;
          host.send(effect.executors, attempt.dispatch);
          batches.timer.lap("dispatchMs");
        });
      case "run-outputs":
        return this.step(effect.attempt, async () => {
          host.setBusy(true);
          await batches.runOutputs(this.attempt!).finally(() => host.setBusy(false));
          this.feed({ kind: "outputs-done", attempt: effect.attempt });
        });
      case "commit":
        return this.step(effect.attempt, () => this.commit(this.attempt!));
      case "settle":
        this.attempt = undefined;
        this.failedAttemptsOfBatch = effect.fault ? this.failedAttemptsOfBatch + 1 : 0;
        if (effect.fault) this.noteFailedAttempt(effect.fault);
        return host.send(effect.executors, {
          kind: "settle",
          attempt: effect.attempt,
          lastCommitId: this.manifest.commit?.token ?? "",
        });
      case "prepare":
        return host.send([effect.executor], { kind: "prepare", shards: effect.shards });
      case "release":
        return host.release(effect.executor);
      case "alarm":
        this.cancelAlarm();
        this.cancelAlarm = clock.setAlarm(effect.time, () => this.feed({ kind: "tick" }));
        return;
      case "finish":
        void this.end(effect.fault ? { kind: "failed", fault: effect.fault } : { kind: "stopped" });
    }
  }

  private step(attempt: number, work: () => void | Promise<void>): void {
    (async () => work())().catch((error: unknown) => {
      if (error instanceof ManifestClosed) void this.end(error);
      else this.feed({ kind: "step-failed", attempt, fault: toFault(error) });
    });
  }

  private async commit(attempt: AttemptRecord): Promise<void> {
    const { host, clock, limits, log } = this.options;
    const summary = await this.batches.commit(attempt);
    if (attempt.printed) host.print(attempt.printed);
    log.debug(summary, "Committed");
    host.committed?.(summary, attempt);
    this.summary = summary;
    for (const name of ["records", "skipped", "restoredShards"] as const) this.totals[name] += summary[name];
    if (++this.totals.batches === limits.batches) return this.end({ kind: "stopped" });
    if (limits.untilIdle && summary.drained) await this.beginStop("stopped");
    this.feed({
      kind: "committed",
      nextBatchAt: this.batches.next(clock.now()).time,
      backlog: this.batches.inputs.hasBacklog,
    });
  }

  private noteFailedAttempt(fault: Fault): void {
    this.options.log.warn(
      { batch: this.batch + 1 },
      `The batch will run again. ${fault.message.split("\n", 2).join(" ")}`,
    );
    this.options.host.attemptFailed?.(fault);
    this.totals.failedTries++;
    this.collectAt = 0;
    // If the cause is that the store lost commits, only a write finds out.
    this.step(-1, () => this.manifest.write({}));
  }

  private async collectIfDue(): Promise<void> {
    if (performance.now() < this.collectAt) return;
    this.collectAt = performance.now() + COLLECT_EVERY_MS;
    await this.manifest.collect();
  }

  private publish(): void {
    const obstacle = this.outage ?? this.scheduler.obstacle;
    if (obstacle !== this.obstacle && !this.ending) {
      // Executors are enlisted just after the start, and each try can fail in other words: only a lasting wait is news.
      clearTimeout(this.waitNotice);
      if (obstacle)
        this.waitNotice = setTimeout(() => this.options.log.warn(`Waiting. ${obstacle}`), WAIT_NOTICE_MS).unref();
    }
    this.obstacle = obstacle;
    const { batch = 0, time = 0 } = this.manifest.commit ?? {};
    this.options.host.publish({
      batch,
      time,
      summary: this.summary,
      totals: this.totals,
      obstacle,
      owners: this.scheduler.owners,
    });
  }

  private async end(cause: Outcome | ManifestClosed): Promise<void> {
    if (this.ending) return;
    this.ending = true;
    this.cancelAlarm();
    clearTimeout(this.waitNotice);
    this.publish();
    let outcome: Outcome;
    try {
      if (cause instanceof ManifestClosed) throw cause;
      await this.record(cause);
      outcome = cause;
    } catch (error) {
      outcome = error instanceof ManifestClosed ? await this.explain(error) : { kind: "failed", fault: toFault(error) };
    }
    this.manifest.halt();
    await this.batches.close();
    this.resolveEnded(outcome);
  }

  private async record(outcome: Outcome): Promise<void> {
    if (outcome.kind !== "stopped" && outcome.kind !== "failed") return;
    await this.batches.inputs.stopReceiving();
    if (outcome.kind === "stopped") {
      await this.manifest.write({ fields: [statusField({ state: this.stopAs ?? "stopped" })] });
    } else {
      // The plan is kept so that outputs see the same batch again, unless none has seen it or it cannot be read again.
      const replan = !this.batches.exposed || outcome.fault.kind === "input";
      const status = statusField({ state: "failed", fault: outcome.fault });
      await this.manifest.write({ fields: replan ? [status, ["plan", null]] : [status] });
    }
    await this.manifest.collect();
  }

  private async explain({ reason }: ManifestClosed): Promise<Outcome> {
    const { store, graph, log } = this.options;
    if (reason !== "diverged") return { kind: "deposed" };
    const stored = await store.read(graph.name).catch(() => "unknown" as const);
    if (stored === "unknown") {
      log.warn(`${store.description} lost its latest writes. The job goes back from batch ${this.batch}.`);
      return { kind: "rewound" };
    }
    if (stored && recordOf(stored.fields)) {
      const batch = commitOf(stored.fields)?.batch ?? 0;
      log.warn(
        `${store.description} lost its latest writes. The job goes back from batch ${this.batch} to batch ${batch}.`,
      );
      return { kind: "rewound" };
    }
    const missing = `shards 0 to ${this.batches.partitions - 1} of batch ${this.batch} are`;
    return { kind: "failed", fault: toFault(checkpointGone(graph.name, store.description, missing)) };
  }
}
