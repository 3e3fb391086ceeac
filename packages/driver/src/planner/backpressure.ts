import type { Computed, Graph } from "@millrace/shared";

const MiB = 1024 * 1024;
/** What a job that has caught up can take at once, so that an ordinary burst is one batch. */
const BURST_BYTES = 16 * MiB;
/** A job whose batches are slow whatever their size must not be starved down to nothing. */
const LEAST_BYTES = 8 * MiB;
/** What a batch may keep in an executor's memory, and so its input, unless the job is seen to keep less than it reads. */
const HELD_BYTES_PER_EXECUTOR = 64 * MiB;
/**
 * A job that filters or combines keeps less than it reads, so it may read up to this many times more. The factor is
 * capped because the next batch's records may shrink less.
 */
const MOST_REDUCTION = 8;
const MOST_GROWTH = 4;
/** What an object on the heap takes beside its content. */
const RECORD_OVERHEAD_BYTES = 64;
/** Shorter batches would spend too much of a backlog's time on commits. */
const LEAST_TARGET_MS = 1000;
/** Under a backlog a batch should take a little more than an interval. One that took less would idle until the next tick. */
const OVERRUN = 1.25;

export interface BatchCost {
  readonly bytes: number;
  readonly heldBytes: number;
  readonly durationMs: number;
  readonly executors: number;
  /** Whether the batch left no input waiting. */
  readonly caughtUp: boolean;
}

/** Sizes batches so that, while there is a backlog, each takes a little over one interval. */
export class Backpressure {
  budgetBytes = BURST_BYTES;

  constructor(private readonly intervalMs: number) {}

  observe({ bytes, heldBytes, durationMs, executors, caughtUp }: BatchCost): void {
    const targetMs = OVERRUN * Math.max(this.intervalMs, LEAST_TARGET_MS);
    // A small batch is mostly fixed costs, and says little about the rate.
    const fitting = bytes < this.budgetBytes / 2 ? this.budgetBytes : (bytes * targetMs) / Math.max(1, durationMs);
    const reduction = Math.max(1, Math.min(MOST_REDUCTION, bytes / Math.max(1, heldBytes)));
    const most = Math.min(MOST_GROWTH * this.budgetBytes, reduction * executors * HELD_BYTES_PER_EXECUTOR);
    this.budgetBytes = Math.round(Math.max(caughtUp ? BURST_BYTES : LEAST_BYTES, Math.min(fitting, most)));
  }
}

/** Estimates the memory that a batch took for shuffles, blobs and outputs. An output record counts as much as an input one. */
export function heldBy({ outputs }: Graph, reports: readonly Computed[], recordBytes: number): number {
  const kept = reports.flatMap(({ results }) => results).filter(({ output }) => outputs[output]!.kind !== "print");
  return (
    reports.reduce((sum, { shuffledBytes, counts }) => sum + shuffledBytes + counts.checkpointBytes, 0) +
    kept.reduce((sum, { count }) => sum + count * (recordBytes + RECORD_OVERHEAD_BYTES), 0)
  );
}
