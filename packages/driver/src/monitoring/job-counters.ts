import type { Phases } from "@millrace/runtime/views";
import type { BatchSummary } from "../jobs/batch/summary.js";

export const DURATION_BOUNDS_MS = [2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 30_000, 60_000];

/** What a job has done under this leader, over all of its runs. The counters of `/metrics` come from here. */
export class JobCounters {
  batches = 0;
  records = 0;
  skipped = 0;
  checkpointBytes = 0;
  restoredShards = 0;
  failedAttempts = 0;
  durationMs = 0;
  /** A histogram of batch durations: one count for each of `DURATION_BOUNDS_MS`, and one for longer batches. */
  readonly durations = new Array<number>(DURATION_BOUNDS_MS.length + 1).fill(0);
  readonly phaseMs: Partial<Phases> = {};

  add(batch: BatchSummary): void {
    this.batches++;
    this.records += batch.records;
    this.skipped += batch.skipped;
    this.checkpointBytes += batch.checkpointBytes;
    this.restoredShards += batch.restoredShards;
    this.durationMs += batch.durationMs;
    const bucket = DURATION_BOUNDS_MS.findIndex((bound) => batch.durationMs <= bound);
    this.durations[bucket < 0 ? DURATION_BOUNDS_MS.length : bucket]!++;
    for (const phase of Object.keys(batch.phases) as (keyof Phases)[])
      this.phaseMs[phase] = (this.phaseMs[phase] ?? 0) + batch.phases[phase];
  }
}
