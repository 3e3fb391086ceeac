import { cpuMs, forkedBytes, residentBytes, stolenMs } from "./process-usage.js";
import { sum } from "./statistics.js";
import { batchCount, measuredEnd, recordsIn, type Shape } from "./workloads/workload.js";

export type Role = "engine" | "driver" | "executors" | "redis";

export interface Timing {
  /** From the launch of the first process to the end of the first batch. */
  readonly startUpMs: number;
  /** From there to the start of the measured batches. */
  readonly warmUpMs: number;
  /** Each from the end of the batch before it, so that no time falls between two. */
  readonly batchMs: readonly number[];
  /** Over the measured batches. */
  readonly cpuMs: Partial<Record<Role, number>>;
  /** Of the measured batches' time, what a hypervisor took from the machine. */
  readonly stolenMs: number;
  /** Of all processes at one moment, up to the end of the measured batches. */
  readonly peakBytes: number;
}

const SAMPLE_MS = 100;

/** Measures one run from outside, in the same way for every engine. */
export class Meter {
  private readonly processes: { role: Role; pid: number | undefined }[] = [];
  private readonly ends: { atMs: number; records: number }[] = [];
  private readonly cpuMs: Timing["cpuMs"] = {};
  private startedAtMs = 0;
  private stolenMs = 0;
  private peakBytes = 0;
  private sampler: NodeJS.Timeout | undefined;

  constructor(
    private readonly shape: Shape,
    private readonly onBatch: () => void = () => {},
  ) {}

  /** How many batches have ended. */
  get batches(): number {
    return this.ends.length;
  }

  /** To be called just before the engine's first process is launched. */
  start(): void {
    this.startedAtMs = performance.now();
    this.sampler = setInterval(() => this.sample(), SAMPLE_MS).unref();
  }

  watch(role: Role, pid: number | undefined): void {
    this.processes.push({ role, pid });
  }

  batchEnded(records: number): void {
    this.ends.push({ atMs: performance.now(), records });
    this.onBatch();
    if (this.batches === this.shape.fill + this.shape.warmUp) this.addCpuTime(-1);
    if (this.batches !== measuredEnd(this.shape)) return;
    this.addCpuTime(1);
    this.sample();
    this.stop();
  }

  stop(): void {
    clearInterval(this.sampler);
  }

  /** Throws unless every batch took exactly one file. */
  timing(): Timing {
    const { shape } = this;
    for (const [index, { records }] of this.ends.entries()) {
      const due = recordsIn(index, shape);
      if (records !== due) throw new Error(`Batch ${index + 1} had ${records} records, not ${due}.`);
    }
    if (this.batches !== batchCount(shape)) throw new Error(`${this.batches} batches ran, not ${batchCount(shape)}.`);
    const first = this.ends[0]!;
    const marks = this.ends.slice(shape.fill + shape.warmUp - 1, measuredEnd(shape));
    return {
      startUpMs: first.atMs - this.startedAtMs,
      warmUpMs: marks[0]!.atMs - first.atMs,
      batchMs: marks.slice(1).map(({ atMs }, index) => atMs - marks[index]!.atMs),
      cpuMs: this.cpuMs,
      stolenMs: this.stolenMs,
      peakBytes: this.peakBytes,
    };
  }

  private addCpuTime(sign: 1 | -1): void {
    this.stolenMs += sign * stolenMs();
    for (const { role, pid } of this.processes) this.cpuMs[role] = (this.cpuMs[role] ?? 0) + sign * cpuMs(pid);
  }

  private sample(): void {
    const bytes = this.processes.map(
      ({ role, pid }) => residentBytes(pid) + (role === "redis" ? forkedBytes(pid!) : 0),
    );
    this.peakBytes = Math.max(this.peakBytes, sum(bytes));
  }
}
