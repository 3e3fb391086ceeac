import type { Logger } from "@millrace/runtime";
import type { Command } from "@millrace/shared";
import { Backpressure, heldBy } from "../../planner/backpressure.js";
import type { Assignment } from "../../scheduler/events.js";
import { TimeWarnings } from "../event-time/time-warnings.js";
import type { Attempt } from "./attempt.js";
import { commitBatch } from "./commit.js";
import type { BatchContext } from "./context.js";
import { createAttempt } from "./dispatch.js";
import { runDueOutputs } from "./outputs.js";
import { PhaseTimer } from "./phase-timer.js";
import { nextBatchTime, planBatch, recordedPlan, recordPlan, type BatchPlan } from "./plan.js";
import { summarize, warnOfBadInput, type BatchSummary } from "./summary.js";

/**
 * Takes one batch after another through four steps, each in a file of its own: `plan.ts`, `dispatch.ts`, `outputs.ts`
 * and `commit.ts`. The scheduler decides when each step happens. After a failed attempt the batch keeps its plan, and
 * starts again at the dispatch. This class holds what must be remembered from one step to the next.
 */
export class BatchLifecycle {
  /** Whether an output may already have been given the planned batch, in this run of the job or an earlier one. */
  outputsMayHaveRun: boolean;
  private planned: BatchPlan | undefined;
  private timer = new PhaseTimer();
  private readonly backpressure: Backpressure;
  private readonly timeWarnings: TimeWarnings;
  /** The outputs that were small and read whole in the last batch, and so are likely to be again. */
  private readOutputs: readonly number[] = [];

  constructor(
    private readonly context: BatchContext,
    private readonly log: Logger,
  ) {
    this.backpressure = new Backpressure(context.graph.batchIntervalMs);
    this.timeWarnings = new TimeWarnings(log);
    this.planned = recordedPlan(context.manifest.fields);
    this.outputsMayHaveRun = this.planned !== undefined;
  }

  /** The time of the next batch, which may start once the clock has reached it. */
  nextTime(now: number): number {
    return (this.planned ?? nextBatchTime(this.context, now)).time;
  }

  /** Plans the next batch, unless an earlier run of the job left a plan that is not committed yet. */
  async plan(now: number, flush: boolean): Promise<void> {
    this.timer = new PhaseTimer();
    if (this.planned) return;
    const plan = await planBatch(this.context, now, this.backpressure.budgetBytes, flush);
    this.timer.lap("planMs");
    this.planned = await recordPlan(this.context, plan);
    this.timer.lap("recordMs");
  }

  beginAttempt(assignment: Assignment, send: (executor: string, command: Command) => void): Attempt {
    this.timer.lap("stalledMs");
    return createAttempt(this.context, this.planned!, { assignment, readOutputs: this.readOutputs, send });
  }

  /** The attempt's dispatch has been sent to the executors. */
  dispatched(): void {
    this.timer.lap("dispatchMs");
  }

  async runOutputs(attempt: Attempt): Promise<void> {
    this.timer.lap("executorsMs");
    this.outputsMayHaveRun = true;
    await runDueOutputs(this.context, attempt, this.log);
    this.timer.lap("outputsMs");
  }

  async commit(attempt: Attempt): Promise<BatchSummary> {
    const { progress, eventTime } = await commitBatch(this.context, attempt);
    this.planned = undefined;
    this.outputsMayHaveRun = false;
    this.readOutputs = [...attempt.queries.readOutputs];
    this.timer.lap("commitMs");
    const summary = summarize(attempt, progress, eventTime, this.timer);
    this.timeWarnings.check(attempt, eventTime);
    warnOfBadInput(this.log, summary, attempt);
    this.sizeNextBatch(attempt, summary, progress.bytes);
    return summary;
  }

  private sizeNextBatch(attempt: Attempt, { records, durationMs, lagBytes }: BatchSummary, bytes: number): void {
    const reports = [...attempt.reports.values()];
    const heldBytes = heldBy(this.context.graph, reports, bytes / Math.max(1, records));
    this.backpressure.observe({ bytes, heldBytes, durationMs, executors: reports.length, caughtUp: lagBytes === 0 });
  }
}
