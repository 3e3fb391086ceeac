import { setTimeout } from "node:timers/promises";
import type { Logger, LogLevel } from "@millrace/runtime";
import type { ThreadOptions } from "@millrace/runtime/threads";
import { isKind, MillraceError } from "@millrace/shared";
import type { Store } from "@millrace/store";
import pLimit from "p-limit";
import { ExecutorBlame } from "../blame/executor-blame.js";
import { Executors, type MembershipListener } from "../membership/executors.js";
import type { JobWatch } from "../monitoring/job-watch.js";
import { HostedRun } from "./hosted-run.js";
import type { Intake } from "./intake.js";
import type { ThreadData } from "./thread-messages.js";

export interface TermOptions {
  readonly store: Store;
  readonly threads: ThreadOptions;
  readonly log: Logger;
  /** Set by a caller that shows a job's failure itself, so that it is not logged as well. */
  readonly showsFailures?: boolean;
  /** Without it, the driver takes no job that ships files. */
  readonly intake?: Intake;
}

/** The news from executors that is about a job, and not about one of its runs. */
export interface TermListener {
  /** An executor that has just joined was running this job under the previous leader. */
  wasRunning(job: string): void;
  readonly output: MembershipListener["output"];
}

const RETRY_MS = 500;

/**
 * One term of a driver as leader, from taking the lease to losing it. It holds the executors that have joined and the
 * runs that are under way, and passes each executor's events to the runs that they concern.
 */
export class Term {
  readonly store: Store;
  readonly log: Logger;
  readonly showsFailures: boolean;
  readonly executors: Executors;
  readonly runs = new Set<HostedRun>();
  /** Resolves when `end` is called. */
  readonly over: Promise<void>;
  isOver = false;
  /** The jobs that are suspected of killing the driver start through this, one at a time. */
  readonly suspectQueue = pLimit(1);
  private readonly blame = new ExecutorBlame();
  private markOver!: () => void;
  private readonly threads: ThreadOptions;

  constructor(
    { store, log, threads, showsFailures = false }: TermOptions,
    readonly epoch: number,
    listener: TermListener,
  ) {
    this.store = store;
    this.log = log;
    this.threads = threads;
    this.showsFailures = showsFailures;
    this.over = new Promise((resolve) => (this.markOver = resolve));
    this.executors = new Executors(
      { store: store.location, taskTimeoutMs: threads.taskTimeoutMs },
      {
        joined: (executor, jobs) => {
          for (const run of this.runs) run.enlist(executor);
          for (const job of jobs) listener.wasRunning(job);
        },
        lost: (executor, wasDraining) => {
          // A draining executor was asked to end, and at the end of a term the driver itself disconnects them all.
          const guilty = wasDraining || this.isOver ? [] : this.blame.died(executor, performance.now());
          for (const run of guilty) this.runWithId(run)?.failForKilling(executor);
          for (const run of this.runs) run.tell({ kind: "lost", executor });
        },
        draining: (executor) => {
          for (const run of this.runs) run.tell({ kind: "drain", executor });
          this.dismissDrained();
        },
        report: (executor, run, bytes) => this.runWithId(run)?.report(executor, bytes),
        output: listener.output,
        crashed: (executor, run, fault) => this.runWithId(run)?.tell({ kind: "crashed", executor, fault }),
      },
      log,
    );
  }

  startRun(data: Omit<ThreadData, "store" | "epoch" | "logLevel">, watch?: JobWatch): HostedRun {
    if (this.isOver) throw steppedDown();
    const whole = { ...data, store: this.store.location, epoch: this.epoch, logLevel: this.log.level as LogLevel };
    const run = new HostedRun(whole, this.threads, this.executors, this.blame, () => this.dismissDrained(), watch);
    this.runs.add(run);
    void run.ended.then(() => this.runs.delete(run));
    return run;
  }

  /** Repeats the call for as long as it fails because the store is unavailable, or until the term ends. */
  async retryWhileUnavailable<T>(call: () => Promise<T>, onWait?: (reason: string) => void): Promise<T> {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        if (this.isOver || !isKind(error, "unavailable")) throw error;
        onWait?.(error.message);
        await setTimeout(RETRY_MS);
      }
    }
  }

  /** Ends every run without waiting for its batch, and disconnects the executors, which look for the next leader. */
  end(): void {
    this.isOver = true;
    this.markOver();
    for (const run of this.runs) run.halt();
    // This must happen before the halted runs tell the executors to drop their jobs. The executors then still know those
    // jobs, and name them to the next leader.
    this.executors.close();
  }

  private runWithId(id: string): HostedRun | undefined {
    for (const run of this.runs) if (run.id === id) return run;
    return undefined;
  }

  /** Lets each draining executor exit once no run uses it. */
  private dismissDrained(): void {
    for (const { id, draining } of this.executors.members) {
      if (draining && ![...this.runs].some((run) => run.uses(id))) this.executors.send(id, { dismiss: {} });
    }
  }
}

export function steppedDown(): MillraceError {
  return new MillraceError("refused", "The driver stepped down. Try again.");
}
