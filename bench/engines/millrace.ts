import { closeSync, existsSync, linkSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { residentBytes } from "../process-usage.js";
import { median, sum } from "../statistics.js";
import { batchCount, batchFileName } from "../workloads/workload.js";
import type { Engine, Figure, Run } from "./engine.js";
import { cliFile, EXECUTORS, MillraceCluster, type ClusterSettings } from "./millrace-cluster.js";

export function millrace(settings: ClusterSettings): Engine {
  const { appendfsync, nodeFlags, profileFolder } = settings;
  return {
    title: "Millrace",
    describe: () =>
      [
        `a driver, ${EXECUTORS} executors, Redis with AOF and \`appendfsync ${appendfsync}\`, a commit on every batch`,
        ...(nodeFlags.length > 0 ? [`\`${nodeFlags.join(" ")}\``] : []),
        ...(profileFolder ? ["slowed by the profiler"] : []),
      ].join(", "),
    async prepare() {
      if (!existsSync(cliFile)) throw new Error(`${cliFile} is missing. Build it with \`node scripts/bundle.mjs\`.`);
    },
    async run(run) {
      const cluster = new MillraceCluster(settings, run);
      try {
        // A killed process writes no profile.
        return await new MillraceRun(cluster, run, run.input.killsExecutor && !profileFolder).measure();
      } finally {
        await cluster.close();
      }
    },
  };
}

/** The measured batches, a hold to read the job's figures, a batch to get going again, and one that loses an executor. */
class MillraceRun {
  private readonly batches: number;
  private readonly recordsByBatch = new Map<number, number>();
  private readonly commitsAtMs: number[] = [];
  private loadedBytes = 0;
  private kill: { atMs: number; done: Promise<void> } | undefined;

  constructor(
    private readonly cluster: MillraceCluster,
    private readonly run: Run,
    private readonly killsExecutor: boolean,
  ) {
    this.batches = batchCount(run.input.phases);
  }

  async measure(): Promise<Figure[]> {
    const { cluster } = this;
    const { meter, scratch } = this.run;
    meter.start();
    await cluster.start((line) => this.read(line));
    const idleBytes = this.executorBytes();
    const release = join(scratch, "release");
    await this.submit(release);
    await cluster.until(() => meter.batches >= meter.batchesToMeasure);
    const { keys, stateBytes } = await this.jobInfo();
    writeFileSync(release, "");
    await cluster.until(() => meter.batches === this.batches);
    await cluster.command(["stop", "bench"]);
    await this.kill?.done;
    await cluster.shutDown();
    await this.exportState();
    return [
      { label: "State tables, bytes a key", value: stateBytes / keys, decimals: 1 },
      { label: "Executors' resident memory, bytes a key", value: this.loadedBytes / keys, decimals: 1 },
      { label: "The same above idle executors", value: (this.loadedBytes - idleBytes) / keys, decimals: 1 },
      { label: "An idle executor, MB", value: idleBytes / EXECUTORS / 1e6, decimals: 0 },
      ...this.recoveryFigures(),
    ];
  }

  private async submit(release: string): Promise<void> {
    const { input, scratch, meter } = this.run;
    const watched = join(scratch, "watched");
    mkdirSync(watched);
    linkSync(join(input.folder, batchFileName(0)), join(watched, batchFileName(0)));
    const params = Object.entries({ files: input.folder, watched, holdAt: meter.batchesToMeasure + 1, release });
    const jobFile = join(import.meta.dirname, "../jobs", `${input.workload}.ts`);
    await this.cluster.command(["submit", jobFile, ...params.flatMap((param) => ["--param", param.join("=")])]);
  }

  /** Takes a line that `jobs/fed-job.ts` printed. The empty batches after the last file are passed over. */
  private read(line: string): void {
    const { meter } = this.run;
    const output = /^output (\d+) (\d+)$/.exec(line);
    if (output) this.recordsByBatch.set(Number(output[1]), Number(output[2]));
    else if (line.startsWith("Time: ")) this.commitsAtMs.push(performance.now());
    // The two lines of a batch take different ways out of the driver, so either may come first.
    while (meter.batches < Math.min(this.commitsAtMs.length, this.batches)) {
      const records = this.recordsByBatch.get(meter.batches + 1);
      if (records === undefined) return;
      meter.batchEnded(records);
      if (meter.batches === meter.batchesToMeasure) this.loadedBytes = this.executorBytes();
      if (meter.batches === this.batches - 1 && this.killsExecutor)
        this.kill = { atMs: performance.now(), done: this.cluster.killExecutor() };
    }
  }

  private executorBytes(): number {
    return sum(this.cluster.executors.map(({ pid }) => residentBytes(pid)));
  }

  private async jobInfo(): Promise<{ keys: number; stateBytes: number }> {
    let json = "";
    await this.cluster.command(["jobs", "--json"], (line) => (json += line));
    const [job] = JSON.parse(json) as [{ keys: number; stateBytes: number }];
    const { keys } = this.run.input;
    if (job.keys !== keys) throw new Error(`Millrace holds ${job.keys} keys after the measured batches, not ${keys}.`);
    return job;
  }

  private async exportState(): Promise<void> {
    const file = openSync(join(this.run.stateFolder, "state"), "w");
    try {
      await this.cluster.command(["state", "export", "bench", "state", "--checkpoint", this.cluster.checkpoint], file);
    } finally {
      closeSync(file);
    }
  }

  private recoveryFigures(): Figure[] {
    if (!this.kill) return [];
    const recoveryMs = this.commitsAtMs[this.batches - 1]! - this.kill.atMs;
    const batchMs = median(this.run.meter.timing().batchMs);
    return [
      { label: "From killing an executor to the next commit, ms", value: recoveryMs, decimals: 0 },
      { label: "The same in median batches", value: recoveryMs / batchMs, decimals: 1 },
    ];
  }
}
