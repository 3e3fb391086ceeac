import { onTestFinished } from "vitest";
import { buildGraph } from "../../../packages/api/src/index.js";
import { systemClock } from "../../../packages/driver/src/index.js";
import { runInProcess, type InProcessRun } from "../../../packages/millrace/src/in-process.js";
import { defineJob } from "../../../packages/millrace/src/index.js";
import { postgresSource, type PostgresSourceOptions } from "../../../packages/millrace/src/postgres.js";
import { createLogger } from "../../../packages/runtime/src/index.js";
import { createMemoryStore } from "../../../packages/store/src/index.js";
import { until } from "../../support/processes.js";

/** A job in this process that keeps what a `postgresSource` gives. Its checkpoint outlives each run. */
export class FollowingJob {
  readonly store = createMemoryStore();
  readonly warnings: string[] = [];
  obstacle: string | undefined;
  failure: string | undefined;
  private readonly emitted = new Map<number, any[]>();
  private running: InProcessRun | undefined;

  constructor(private readonly jobOptions = {}) {
    onTestFinished(() => this.stop());
  }

  get batches(): any[][] {
    return [...this.emitted.values()].filter((batch) => batch.length > 0);
  }

  /** With the empty ones. */
  get batchCount(): number {
    return this.emitted.size;
  }

  get changes(): any[] {
    return this.batches.flat();
  }

  /** Such as `insert 1`, with each row's `id`. */
  get summary(): string[] {
    return this.changes.map(({ op, row, before }) => `${op} ${(row ?? before)?.id ?? ""}`.trim());
  }

  /** Resolves once a batch has run, or the job has failed or is waiting. */
  async start(options: PostgresSourceOptions, { stopsAtOnce = false } = {}): Promise<this> {
    this.failure = this.obstacle = undefined;
    let hasRun = false;
    const job = defineJob({ name: "My-job", batchInterval: 50, ...this.jobOptions }, (ssc) => {
      ssc.stream(postgresSource(options), { name: "db" }).foreachRDD(async (rdd, { time }) => {
        this.emitted.set(time, await rdd.collect());
        hasRun = true;
      });
    });
    const spec = { name: job.name, params: {}, directory: process.cwd() };
    const log = createLogger("silent");
    log.warn = (...parts: unknown[]) => void this.warnings.push(JSON.stringify(parts));
    const publish = ({ obstacle }) => void (this.obstacle = obstacle);
    const [graph, { store }] = [buildGraph(job, spec), this];
    try {
      this.running = await runInProcess({ graph, spec, store, epoch: 1, clock: systemClock, log, limits: {}, publish });
    } catch (error) {
      this.failure = (error as Error).message;
      return this;
    }
    void this.running.ended.then((outcome) => outcome.kind === "failed" && (this.failure = outcome.fault.message));
    if (stopsAtOnce) await this.stop();
    else await until("the job runs", () => hasRun || this.failure || this.obstacle);
    return this;
  }

  async reaches(what: string, check: () => unknown): Promise<void> {
    await until(what, async () => {
      if (this.failure) throw new Error(this.failure);
      return check();
    });
  }

  async receives(count: number): Promise<any[]> {
    await this.reaches(`the job has ${count} changes`, () => this.changes.length >= count);
    return this.changes;
  }

  fails(): Promise<string> {
    return until("the job fails", () => this.failure);
  }

  async stop(): Promise<void> {
    this.running?.run.stop();
    await this.running?.ended;
    this.running = undefined;
  }
}
