import type { Logger } from "@millrace/runtime";
import type { Fault } from "@millrace/shared";
import type { MemberEvent } from "../scheduler/events.js";
import type { Attempt } from "./batch/attempt.js";
import type { BatchSummary } from "./batch/summary.js";
import type { DriverHost, RunStatus, RunTotals } from "./job-run-types.js";

/** Short waits are normal, such as for executors just after the start. Only one that lasts this long is logged. */
const WAIT_NOTICE_MS = 1500;

/** Tells people how a run is going, through the log and the status that the host shows. It decides nothing. */
export class RunReporter {
  readonly totals: RunTotals = { batches: 0, records: 0, skipped: 0, failedAttempts: 0, restoredShards: 0 };
  private lastSummary: BatchSummary | undefined;
  private obstacle: string | undefined;
  private waitNotice: NodeJS.Timeout | undefined;
  private ended = false;
  /** An executor that cannot load the job starts again every second. It is logged only the first time. */
  private readonly unableToLoad = new Set<string>();

  constructor(
    private readonly host: DriverHost,
    private readonly log: Logger,
  ) {}

  committed(summary: BatchSummary, attempt: Attempt): void {
    if (attempt.printed) this.host.print(attempt.printed);
    this.log.debug(summary, "Committed");
    this.host.committed?.(summary, attempt);
    this.lastSummary = summary;
    this.totals.batches++;
    for (const name of ["records", "skipped", "restoredShards"] as const) this.totals[name] += summary[name];
  }

  attemptFailed(batch: number, fault: Fault): void {
    this.log.warn({ batch }, `The batch will run again. ${fault.message.split("\n", 2).join(" ")}`);
    this.host.attemptFailed?.(fault);
    this.totals.failedAttempts++;
  }

  memberChanged(event: MemberEvent): void {
    const { executor } = event;
    if (event.kind === "lost") this.unableToLoad.delete(executor);
    if (event.kind === "crashed" && event.fault.kind === "unavailable" && !this.unableToLoad.has(executor)) {
      this.unableToLoad.add(executor);
      this.log.warn({ executor }, `An executor cannot load the job. ${event.fault.message}`);
    }
  }

  publish({ batch, time, obstacle, owners }: Omit<RunStatus, "summary" | "totals">): void {
    if (obstacle !== this.obstacle && !this.ended) {
      clearTimeout(this.waitNotice);
      if (obstacle) this.waitNotice = setTimeout(() => this.log.warn(`Waiting. ${obstacle}`), WAIT_NOTICE_MS).unref();
    }
    this.obstacle = obstacle;
    this.host.publish({ batch, time, summary: this.lastSummary, totals: this.totals, obstacle, owners });
  }

  /** The run is ending, so it no longer waits for anything. */
  end(): void {
    this.ended = true;
    clearTimeout(this.waitNotice);
  }
}
