import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { copyBuild, sabotages, type Sabotage } from "./builds.js";
import { faults, type Fault, type FaultName, type Scene } from "./faults.js";
import { auditHistory, type History } from "./history.js";
import { Random } from "./random.js";
import { Rig } from "./rig.js";
import { WatchedRedis } from "./watched-redis.js";

export interface ChaosOptions {
  readonly seed: number;
  /** How many to draw, or exactly which. */
  readonly faults: number | readonly FaultName[];
  readonly without?: Sabotage;
  readonly onRecovery?: (recovery: Recovery, number: number) => void;
}

export interface Recovery {
  readonly fault: FaultName;
  /** From the harm until a batch whose time is after it has been committed. */
  readonly recoveryMs: number;
}

export interface ChaosResult {
  readonly recoveries: Recovery[];
  readonly lines: number;
  readonly history: History;
  /** Empty if the run passed. */
  readonly problems: string[];
  readonly log: string;
}

const EXECUTORS = 3;
const FAULTS_PER_CHECK = 50;

/** Runs a job on a leader, a standby, three executors and Redis, and harms them in turn. */
export async function runChaos(options: ChaosOptions): Promise<ChaosResult> {
  const build = await copyBuild(options.without && sabotages[options.without]);
  const redis = await WatchedRedis.start();
  let rig: Rig | undefined;
  try {
    const stores = { store: redis.url, standbyStore: redis.url };
    const cliFile = join(build, "dist", "cli.js");
    rig = await Rig.start({
      ...stores,
      executors: EXECUTORS,
      seed: options.seed,
      intervalMs: 200,
      timed: true,
      cliFile,
    });
    const recoveries: Recovery[] = [];
    const scene = { rig, redis, random: new Random(`details ${options.seed}`) };
    const problems = await strikeAll(scene, options, recoveries).catch((error: unknown) => [String(error)]);
    const history = auditHistory(redis.writes());
    if (history.commits === 0) problems.push("Redis's record of writes shows no commit.");
    return {
      recoveries,
      lines: rig.workload.lines,
      history,
      problems: [...history.violations, ...problems],
      log: rig.log,
    };
  } finally {
    await rig?.close();
    await redis.close();
    rmSync(build, { recursive: true });
  }
}

async function strikeAll(scene: Scene, options: ChaosOptions, recoveries: Recovery[]): Promise<string[]> {
  const { rig, random } = scene;
  const schedule = typeof options.faults === "number" ? draw(options.faults, options.seed) : options.faults;
  for (const name of schedule) {
    await setTimeout(random.below(200));
    const cure = await (faults[name] as Fault).strike(scene);
    const struckAt = performance.now();
    await rig.commitsAgain();
    recoveries.push({ fault: name, recoveryMs: performance.now() - struckAt });
    options.onRecovery?.(recoveries.at(-1)!, recoveries.length);
    cure?.();
    await replaceTheDead(rig);
    if (recoveries.length % FAULTS_PER_CHECK !== 0 && recoveries.length < schedule.length) continue;
    await rig.steady();
    const differences = await rig.differences();
    if (differences.length > 0) return differences;
  }
  return [];
}

function draw(count: number, seed: number): FaultName[] {
  const random = new Random(`faults ${seed}`);
  const lots = Object.entries(faults).flatMap(([name, { weight }]) => Array<FaultName>(weight).fill(name as FaultName));
  return Array.from({ length: count }, () => random.pick(lots));
}

/** Does not wait for shards to move, so the next fault often meets a rebalance. A process that quit is a failure. */
async function replaceTheDead(rig: Rig): Promise<void> {
  const deadDrivers = rig.drivers.filter(({ process }) => !process.running);
  await Promise.all([
    ...deadDrivers.map((seat) => rig.restartDriver(seat)),
    ...Array.from({ length: EXECUTORS - rig.executors.length }, () => rig.addExecutor()),
  ]);
  const quit = await rig.failedProcesses();
  if (quit.length > 0) throw new Error(`A process ended with an error:\n${quit[0]!.slice(-2000)}`);
}
