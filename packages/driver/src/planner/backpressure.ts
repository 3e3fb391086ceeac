const MiB = 1024 * 1024;
/** What a job that has caught up can take at once, so that an ordinary burst is one batch. */
const BURST_BYTES = 16 * MiB;
/** A job whose batches are slow whatever their size must not be starved down to nothing. */
const LEAST_BYTES = 8 * MiB;
/** A batch's shuffle is held in the executors' memory. */
const MOST_BYTES_PER_EXECUTOR = 64 * MiB;
/** Shorter batches would spend too much of a backlog's time on commits. */
const LEAST_TARGET_MS = 1000;
/** A batch that ends before the next tick waits for it, and one that ends after it is followed at once. */
const OVERRUN = 1.25;

export interface BatchCost {
  readonly bytes: number;
  readonly durationMs: number;
  readonly executors: number;
  /** Whether the batch left no input waiting. */
  readonly caughtUp: boolean;
}

/** Sizes batches so that, while there is a backlog, each takes a little over one interval. */
export class Backpressure {
  budgetBytes = BURST_BYTES;

  constructor(private readonly intervalMs: number) {}

  observe({ bytes, durationMs, executors, caughtUp }: BatchCost): void {
    const targetMs = OVERRUN * Math.max(this.intervalMs, LEAST_TARGET_MS);
    // A small batch is mostly fixed costs, and says little about the rate.
    const fitting = bytes < this.budgetBytes / 2 ? this.budgetBytes : (bytes * targetMs) / Math.max(1, durationMs);
    const most = Math.min(2 * this.budgetBytes, executors * MOST_BYTES_PER_EXECUTOR);
    this.budgetBytes = Math.round(Math.max(caughtUp ? BURST_BYTES : LEAST_BYTES, Math.min(fitting, most)));
  }
}
