const MiB = 1024 * 1024;
const FIRST_BYTES = 16 * MiB;
/** A job whose batches are slow whatever their size must not be starved down to nothing. */
const LEAST_BYTES = 8 * MiB;
/** A batch's shuffle is held in the executors' memory. */
const MOST_BYTES_PER_EXECUTOR = 64 * MiB;
/** Shorter batches would spend too much of a backlog's time on commits. */
const LEAST_TARGET_MS = 1000;

/** Sizes batches so that, while there is a backlog, each takes about one interval. */
export class Backpressure {
  budgetBytes = FIRST_BYTES;

  constructor(private readonly intervalMs: number) {}

  observe(bytes: number, durationMs: number, executors: number): void {
    // A small batch is mostly fixed costs, and says little about the rate.
    if (bytes < this.budgetBytes / 2) return;
    const fitting = (bytes * Math.max(this.intervalMs, LEAST_TARGET_MS)) / Math.max(1, durationMs);
    const most = Math.min(2 * this.budgetBytes, executors * MOST_BYTES_PER_EXECUTOR);
    this.budgetBytes = Math.round(Math.max(LEAST_BYTES, Math.min(fitting, most)));
  }
}
