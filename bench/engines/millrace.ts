import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { residentBytes } from "../process-usage.js";
import { mean, median, sum } from "../statistics.js";
import { batchCount, measuredEnd } from "../workloads/workload.js";
import type { Engine, Figures, Run } from "./engine.js";
import { MillraceCluster, type ClusterSettings } from "./millrace-cluster.js";
import { checkBuilt, commitIn, exportState, stageJob, type Commit } from "./millrace-command.js";
import { RedisSize } from "./redis-size.js";

export interface Experiments {
  /** Just after the last measured batch. */
  readonly killsExecutor?: boolean;
  /** Asks for Redis's size after every commit. */
  readonly watchesRedis?: boolean;
}

export function millrace(settings: ClusterSettings & Experiments): Engine {
  const { executors, appendfsync, nodeFlags, profileFolder } = settings;
  return {
    describe: () =>
      [
        `a driver, ${executors} executors, Redis with AOF, \`appendfsync ${appendfsync}\` and \`rdbcompression no\`, a commit on every batch`,
        ...(nodeFlags.length > 0 ? [`\`${nodeFlags.join(" ")}\``] : []),
        ...(profileFolder ? ["slowed by the profiler"] : []),
      ].join(", "),
    prepare: checkBuilt,
    run(run) {
      // A killed process writes no profile.
      const experiments = { ...settings, killsExecutor: settings.killsExecutor && !profileFolder };
      return new MillraceRun(new MillraceCluster(settings, run), run, experiments).measure();
    },
  };
}

class MillraceRun {
  private readonly commits: Commit[] = [];
  private readonly figures: Record<string, number> = {};
  private variable = "";
  private redisSize: RedisSize | undefined;
  private kill: { atMs: number; done: Promise<void> } | undefined;

  constructor(
    private readonly cluster: MillraceCluster,
    private readonly run: Run,
    private readonly experiments: Experiments,
  ) {}

  async measure(): Promise<Figures> {
    const { cluster, run, figures } = this;
    try {
      run.meter.start();
      await cluster.start({ output: (line) => this.printed(line), log: (line) => this.logged(line) });
      figures["idleExecutorBytes"] = this.executorBytes();
      if (this.experiments.watchesRedis) this.redisSize = new RedisSize(cluster.checkpoint);
      await cluster.command(["submit", ...stageJob(run)]);
      await cluster.until(() => this.commits.length === batchCount(run.input.shape));
      await cluster.command(["stop", "bench"]);
      await this.kill?.done;
      await cluster.shutDown();
      if (this.redisSize) figures["redisBytes"] = await this.redisSize.largestBytes();
      await exportState(run, cluster.checkpoint);
      writeFileSync(join(run.stateFolder, "variable"), this.variable);
      return { ...figures, ...this.commitFigures() };
    } finally {
      this.redisSize?.close();
      await cluster.close();
    }
  }

  private printed(line: string): void {
    this.variable = /^variable (.*)/.exec(line)?.[1] ?? this.variable;
  }

  /** The empty batches after the last file are passed over. */
  private logged(line: string): void {
    const { meter, input } = this.run;
    const commit = commitIn(line);
    if (!commit || this.commits.length === batchCount(input.shape)) return;
    this.commits.push(commit);
    meter.batchEnded(commit.records);
    this.redisSize?.sample();
    if (this.kill) this.figures["recoveryMs"] = performance.now() - this.kill.atMs;
    if (this.commits.length !== measuredEnd(input.shape)) return;
    this.figures["loadedExecutorBytes"] = this.executorBytes();
    if (this.experiments.killsExecutor) this.kill = { atMs: performance.now(), done: this.cluster.killExecutor() };
  }

  /** Of one, on average. */
  private executorBytes(): number {
    return mean(this.cluster.executors.map(({ pid }) => residentBytes(pid)));
  }

  private commitFigures(): Figures {
    const { shape } = this.run.input;
    const measured = this.commits.slice(shape.fill + shape.warmUp, measuredEnd(shape));
    const written = measured.map(({ checkpointBytes }) => checkpointBytes);
    const { stateKeys: keys, stateBytes, phases = {} } = measured.at(-1)!;
    const phaseMeans = Object.keys(phases).map((name): [string, number] => [
      `phase.${name}`,
      mean(measured.map((commit) => commit.phases![name]!)),
    ]);
    return {
      keys,
      stateBytes,
      // From plan to commit, which leaves out any wait for the next tick.
      medianDurationMs: median(measured.map(({ durationMs }) => durationMs)),
      medianWrittenBytes: median(written),
      meanWrittenBytes: mean(written),
      // The fill writes each key exactly once, so this is the size of the live state in its stored form.
      fillWrittenBytes: sum(this.commits.slice(0, shape.fill).map(({ checkpointBytes }) => checkpointBytes)),
      ...Object.fromEntries(phaseMeans),
    };
  }
}
