import { cpuMs, forkedBytes, residentBytes } from "./process-usage.js";
import { batchCount, type Shape } from "./workloads/workload.js";

export interface Timing {
  /** From the launch of the first process to the end of the first batch. */
  readonly startUpMs: number;
  /** From there to the start of the measured batches. */
  readonly warmUpMs: number;
  /** Each from the end of the batch before it, so that no time falls between two. */
  readonly batchMs: readonly number[];
  /** Of all processes, over the measured batches. */
  readonly cpuMs: number;
  /** Of all processes at one moment, up to the end of the measured batches. */
  readonly peakBytes: number;
}

const SAMPLE_MS = 100;

/** Measures one run from outside, in the same way for every engine. */
export class Meter {
  private readonly processes: { pid: number | undefined; forks: boolean }[] = [];
  private readonly ends: { atMs: number; cpuMs: number; records: number }[] = [];
  private startedAtMs = 0;
  private peakBytes = 0;
  private sampler: NodeJS.Timeout | undefined;

  constructor(private readonly shape: Shape) {}

  /** How many batches have ended. */
  get batches(): number {
    return this.ends.length;
  }

  /** How many come before the tail. */
  get batchesToMeasure(): number {
    return batchCount(this.shape.phases) - this.shape.phases.tail;
  }

  /** To be called just before the engine's first process is launched. */
  start(): void {
    this.startedAtMs = performance.now();
    this.sampler = setInterval(() => this.sample(), SAMPLE_MS).unref();
  }

  watch(pid: number | undefined, { forks = false } = {}): void {
    this.processes.push({ pid, forks });
  }

  batchEnded(records: number): void {
    const atMs = performance.now();
    this.ends.push({ atMs, records, cpuMs: this.processes.reduce((sum, { pid }) => sum + cpuMs(pid), 0) });
    if (this.batches !== this.batchesToMeasure) return;
    this.sample();
    this.stop();
  }

  stop(): void {
    clearInterval(this.sampler);
  }

  /** Throws unless every batch took exactly one file. */
  timing(): Timing {
    const { batchRecords, phases } = this.shape;
    const odd = this.ends.findIndex(({ records }) => records !== batchRecords);
    if (odd !== -1) throw new Error(`Batch ${odd + 1} had ${this.ends[odd]!.records} records, not ${batchRecords}.`);
    if (this.batches !== batchCount(phases)) throw new Error(`${this.batches} batches ran, not ${batchCount(phases)}.`);
    const first = this.ends[0]!;
    const marks = this.ends.slice(phases.fill + phases.warmUp - 1, this.batchesToMeasure);
    return {
      startUpMs: first.atMs - this.startedAtMs,
      warmUpMs: marks[0]!.atMs - first.atMs,
      batchMs: marks.slice(1).map(({ atMs }, index) => atMs - marks[index]!.atMs),
      cpuMs: marks.at(-1)!.cpuMs - marks[0]!.cpuMs,
      peakBytes: this.peakBytes,
    };
  }

  private sample(): void {
    let bytes = 0;
    for (const { pid, forks } of this.processes) bytes += residentBytes(pid) + (forks ? forkedBytes(pid!) : 0);
    this.peakBytes = Math.max(this.peakBytes, bytes);
  }
}
