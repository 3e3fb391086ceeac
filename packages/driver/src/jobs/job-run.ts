import { checkAgreement, toFault, type Fault, type Report } from "@millrace/shared";
import type { Assignment, Effect, MemberEvent, SchedulerEvent } from "../scheduler/events.js";
import { Scheduler } from "../scheduler/scheduler.js";
import type { Attempt } from "./batch/attempt.js";
import type { BatchContext } from "./batch/context.js";
import { BatchLifecycle } from "./batch/lifecycle.js";
import { closeConnectors, endRun } from "./end-run.js";
import { JobInboxes } from "./inboxes/job-inboxes.js";
import type { Outcome, RunOptions } from "./job-run-types.js";
import { KeyLookups } from "./key-lookups.js";
import { ManifestClosed } from "./manifest-writer.js";
import { OrphanBlobs } from "./orphan-blobs.js";
import { RunReporter } from "./run-reporter.js";
import { claimJob, openSources } from "./start-run.js";

const DEFAULT_ATTEMPTS = 3;
/** The attempt numbers under which steps that belong to no attempt report a failure. The scheduler ignores the second. */
const PLANNING = 0;
const NO_ATTEMPT = -1;

/**
 * One job on the driver, from claiming its checkpoint until it ends. It passes all that happens to the scheduler as
 * events, and carries out the effects that the scheduler returns. `batch/lifecycle.ts` has the steps of a batch.
 */
export class JobRun {
  readonly ended: Promise<Outcome>;
  readonly keys: KeyLookups;
  readonly inboxes: JobInboxes;
  private resolveEnded!: (outcome: Outcome) => void;
  private readonly scheduler: Scheduler;
  private readonly batches: BatchLifecycle;
  private readonly reporter: RunReporter;
  private readonly orphans: OrphanBlobs;
  private attempt: Attempt | undefined;
  /** Why the store cannot be reached, while it cannot. */
  private storeOutage: string | undefined;
  private statusAfterStop: "stopped" | "running" | undefined;
  private ending = false;
  /** For `--flush`: the input has run out, and the batch that closes all windows is yet to be committed. */
  private flushIsOwed = false;
  private cancelAlarm = (): void => {};
  private readonly events: SchedulerEvent[] = [];

  private constructor(
    private readonly options: RunOptions,
    private readonly context: BatchContext,
  ) {
    this.ended = new Promise((resolve) => (this.resolveEnded = resolve));
    this.batches = new BatchLifecycle(context, options.log);
    this.inboxes = new JobInboxes(context, options.clock);
    this.keys = new KeyLookups(context, options.host, () => (this.ending ? [] : this.scheduler.owners));
    this.reporter = new RunReporter(options.host, options.log);
    this.orphans = new OrphanBlobs(context.manifest);
    this.scheduler = new Scheduler({
      shards: context.shards,
      firstBatchAt: this.batches.nextTime(options.clock.now()),
      attempts: options.limits.attempts ?? DEFAULT_ATTEMPTS,
    });
    // A source's code has the same time limit as any user code. The limit is lifted while the store is away, because
    // the source may be waiting to write to its journal there.
    let sourceIsRunning = false;
    context.sources.onBusy = (busy) => {
      sourceIsRunning = busy;
      options.host.setBusy(busy && this.storeOutage === undefined);
    };
    context.manifest.onOutage = (reason) => {
      this.storeOutage = reason;
      if (sourceIsRunning) options.host.setBusy(reason === undefined);
      this.publish();
    };
  }

  /** Claims the job, opens its sources and records it as running. Nothing runs until an executor is ready. */
  static async start(options: RunOptions): Promise<JobRun> {
    const context = await claimJob(options);
    const run = new JobRun(options, context);
    try {
      await openSources(context, options, () => run.inboxes.open(options.store));
    } catch (error) {
      await closeConnectors(context);
      throw error;
    }
    run.publish();
    return run;
  }

  /** The last batch that is committed, or 0. */
  get batch(): number {
    return this.context.manifest.commit?.batch ?? 0;
  }

  /** Takes the news that an executor has joined, left or crashed. */
  member(event: MemberEvent): void {
    if (event.kind === "lost" || event.kind === "crashed") {
      const lost: Fault = { kind: "unavailable", message: `Executor ${event.executor} was lost.` };
      this.attempt?.queries.executorGone(event.executor, event.kind === "lost" ? lost : event.fault);
      this.keys.giveUp(event.executor);
    }
    this.reporter.memberChanged(event);
    this.feed(event);
  }

  /** Takes a message from an executor. */
  report(executor: string, report: Report): void {
    const { attempt } = this;
    switch (report.kind) {
      case "ready":
        try {
          checkAgreement(this.context.graph, this.context.nodes, report.fingerprint);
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
        // An executor names itself as the peer when it cannot reach the store. If the driver cannot either, the store
        // is down, and the failure must not count against the executor.
        if (report.peer === executor && this.storeOutage !== undefined && attempt)
          return this.feed({ kind: "task-failed", attempt: attempt.dispatch.attempt, fault: report.fault });
        return this.feed({ ...report, executor });
      case "answer":
        return attempt?.queries.answered(report);
      case "found":
        return this.keys.answered(report);
      default:
        return this.feed({ ...report, executor });
    }
  }

  /**
   * Finishes the batch under way, commits what receivers hold, and leaves `status` in the manifest. With `running`, the
   * next driver resumes the job.
   */
  stop(status: "stopped" | "running" = "stopped"): void {
    void this.beginStop(status);
  }

  /** Ends at once, and writes nothing more. */
  halt(): void {
    this.context.manifest.halt();
    void this.end({ kind: "deposed" });
  }

  private async beginStop(status: "stopped" | "running"): Promise<void> {
    const { sources } = this.context;
    this.statusAfterStop ??= status;
    await Promise.all([sources.stopReceiving(), this.inboxes.stopReceiving()]);
    this.feed({ kind: "stop", backlog: this.hasBatchesLeft });
  }

  /** Whether a job that is stopping must run another batch first. */
  private get hasBatchesLeft(): boolean {
    return this.context.sources.hasBacklog || this.flushIsOwed;
  }

  private get isTimeToFlush(): boolean {
    const { flush, batches } = this.options.limits;
    if (flush === "last-batch") return this.reporter.totals.batches + 1 === batches;
    return this.flushIsOwed && !this.context.sources.hasBacklog;
  }

  /** Gives an event to the scheduler. An effect may raise another event at once, which then waits for its turn. */
  private feed(event: SchedulerEvent): void {
    if (this.ending || this.events.push(event) > 1) return;
    for (; this.events.length > 0; this.events.shift()) {
      for (const effect of this.scheduler.handle(this.events[0]!, this.options.clock.now())) this.perform(effect);
    }
    // The steps within a batch change nothing that the status shows.
    if (!["computed", "planned", "outputs-done"].includes(event.kind)) this.publish();
  }

  private perform(effect: Effect): void {
    const { host, clock } = this.options;
    switch (effect.kind) {
      case "plan":
        return this.runStep(PLANNING, () => this.plan());
      case "dispatch":
        return this.runStep(effect.attempt, () => this.dispatch(effect));
      case "run-outputs":
        return this.runStep(effect.attempt, () => this.runOutputs(this.attempt!));
      case "commit":
        return this.runStep(effect.attempt, () => this.commit(this.attempt!));
      case "settle":
        return this.settle(effect);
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

  /** Starts `work`, and tells the scheduler if it fails. */
  private runStep(attempt: number, work: () => Promise<void>): void {
    work().catch((error: unknown) => {
      if (error instanceof ManifestClosed) void this.end(error);
      else this.feed({ kind: "step-failed", attempt, fault: toFault(error) });
    });
  }

  private async plan(): Promise<void> {
    await this.orphans.collectIfDue();
    await this.batches.plan(this.options.clock.now(), this.isTimeToFlush);
    this.feed({ kind: "planned" });
  }

  private async dispatch(assignment: Assignment): Promise<void> {
    const { host } = this.options;
    const attempt = this.batches.beginAttempt(assignment, (executor, command) => host.send([executor], command));
    this.attempt = attempt;
    if (this.orphans.mayFillStore) await this.context.manifest.collectNow();
    // The attempt may have been given up during that wait.
    if (this.attempt !== attempt) return;
    host.send(assignment.executors, attempt.dispatch);
    this.batches.dispatched();
  }

  private async runOutputs(attempt: Attempt): Promise<void> {
    const { host } = this.options;
    host.setBusy(true);
    await this.batches.runOutputs(attempt).finally(() => host.setBusy(false));
    this.feed({ kind: "outputs-done", attempt: attempt.dispatch.attempt });
  }

  private async commit(attempt: Attempt): Promise<void> {
    const { clock, limits } = this.options;
    const summary = await this.batches.commit(attempt);
    this.reporter.committed(summary, attempt);
    this.inboxes.committed();
    if (this.reporter.totals.batches === limits.batches) return this.end({ kind: "stopped" });
    if (attempt.plan.flush) this.flushIsOwed = false;
    else if (limits.untilIdle && summary.drained) {
      this.flushIsOwed = limits.flush === "when-idle";
      await this.beginStop("stopped");
    }
    const nextBatchAt = this.batches.nextTime(clock.now());
    this.feed({ kind: "committed", nextBatchAt, backlog: this.hasBatchesLeft });
  }

  /** Tells the executors of a finished attempt which commit is the last, so that they keep or undo its changes. */
  private settle({ attempt, executors, fault }: Effect & { kind: "settle" }): void {
    const { manifest } = this.context;
    this.attempt = undefined;
    this.orphans.attemptEnded(fault !== undefined);
    if (fault) {
      this.reporter.attemptFailed(this.batch + 1, fault);
      // The attempt may have failed because the store lost commits. Only a write detects that, and an empty one will do.
      this.runStep(NO_ATTEMPT, () => manifest.write());
    }
    this.options.host.send(executors, { kind: "settle", attempt, lastCommitId: manifest.commit?.token ?? "" });
  }

  private publish(): void {
    const { batch = 0, time = 0 } = this.context.manifest.commit ?? {};
    const obstacle = this.storeOutage ?? this.scheduler.obstacle;
    this.reporter.publish({ batch, time, obstacle, owners: this.scheduler.owners });
  }

  private async end(cause: Outcome | ManifestClosed): Promise<void> {
    if (this.ending) return;
    this.ending = true;
    this.cancelAlarm();
    this.inboxes.close();
    this.keys.giveUp();
    this.reporter.end();
    this.publish();
    const { context, batches } = this;
    const { store, log } = this.options;
    const statusAfterStop = (): "stopped" | "running" => this.statusAfterStop ?? "stopped";
    this.resolveEnded(await endRun({ context, batches, store, log, statusAfterStop }, cause));
  }
}
