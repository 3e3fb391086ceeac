import type { Sample } from "@millrace/runtime/views";
import type { BatchSummary } from "../jobs/batch/summary.js";

const SAMPLE_MS = 1000;
const SAMPLES = 900;

/** The sums over the batches of the newest sample. */
interface Sums {
  batches: number;
  records: number;
  spanMs: number;
  durationMs: number;
  longestMs: number;
  checkpointBytes: number;
}

/** The points of a job's charts. Batches in the same second share a point, so even a fast job keeps 15 minutes. */
export class History {
  private readonly samples: Sample[] = [];
  private sums!: Sums;
  private lastTime: number | undefined;

  add(batch: BatchSummary, intervalMs: number): void {
    const time = batch.time - (batch.time % SAMPLE_MS);
    // A job that has gone back to an older commit repeats batch times. Such a batch joins the newest point, because the
    // charts need their points in order.
    const open = this.samples.length > 0 && time <= this.samples.at(-1)!.time ? this.samples.pop() : undefined;
    if (!open) this.sums = { batches: 0, records: 0, spanMs: 0, durationMs: 0, longestMs: 0, checkpointBytes: 0 };
    const { sums } = this;
    sums.batches++;
    sums.records += batch.records;
    // The rate is records divided by this span. It is normally the time since the previous batch. For a backlog it is
    // the time that the batch took, since the records did not all arrive in one interval.
    sums.spanMs += Math.max(intervalMs, batch.time - (this.lastTime ?? batch.time), batch.durationMs);
    sums.durationMs += batch.durationMs;
    sums.longestMs = Math.max(sums.longestMs, batch.durationMs);
    sums.checkpointBytes += batch.checkpointBytes;
    this.lastTime = batch.time;
    this.samples.push({
      time: open?.time ?? time,
      recordsPerSecond: (1000 * sums.records) / sums.spanMs,
      meanMs: sums.durationMs / sums.batches,
      longestMs: sums.longestMs,
      checkpointBytes: sums.checkpointBytes / sums.batches,
      lagBytes: batch.lagBytes,
      keys: batch.stateKeys,
      stateBytes: batch.stateBytes,
    });
    if (this.samples.length > SAMPLES) this.samples.shift();
  }

  /** The points from `time` on. The newest one may still change. */
  since(time: number): Sample[] {
    return this.samples.filter((sample) => sample.time >= time);
  }
}
