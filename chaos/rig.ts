import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import type { ExecutorInfo, JobInfo } from "../packages/runtime/src/rpc/index.js";
import { Cluster, type ClusterOptions } from "../tests/support/cluster.js";
import { committedState } from "../tests/support/committed-state.js";
import { until, type TestProcess } from "../tests/support/processes.js";
import { freePort } from "../tests/support/redis-server.js";
import { Proxy } from "./proxy.js";
import { Workload } from "./workload.js";

export interface RigOptions extends ClusterOptions {
  readonly store: string;
  /** The store as a standby driver reaches it. Without this there is no standby. */
  readonly standbyStore?: string;
  /** Gives the job its event-time part. */
  readonly timed?: boolean;
  readonly seed?: number;
  /** The default is long enough that several clusters can share a small machine. */
  readonly intervalMs?: number;
}

export interface DriverSeat {
  readonly address: string;
  readonly store: string;
  process: TestProcess;
}

export interface WiredExecutor {
  readonly process: TestProcess;
  /** Its ways to the drivers. */
  readonly uplinks: readonly Proxy[];
  /** The other executors' way to it. */
  readonly shuffle: Proxy;
}

const POLL_MS = 80;

export const JOB = "tally";
export const SHARDS = 12;
export const jobFile = fileURLToPath(new URL("./tally-job.ts", import.meta.url));

/** A cluster that runs `tally-job.ts` under load, with a proxy in each of its executors' connections. */
export class Rig {
  readonly workload: Workload;
  readonly drivers: DriverSeat[];
  private readonly everWired: WiredExecutor[] = [];
  private readonly logs: [role: string, process: TestProcess][] = [];

  private constructor(
    readonly cluster: Cluster,
    private readonly options: RigOptions,
  ) {
    this.workload = new Workload(cluster.path("workload"), options.seed ?? 1, options.timed);
    this.drivers = [{ address: cluster.address, store: options.store, process: cluster.driver }];
    this.logs.push(["driver", cluster.driver]);
  }

  /** Resolves once the job is committing on every executor. */
  static async start(options: RigOptions): Promise<Rig> {
    const rig = new Rig(await Cluster.start({ ...options, executors: 0 }), options);
    try {
      if (options.standbyStore !== undefined) {
        const seat = { address: `127.0.0.1:${await freePort()}`, store: options.standbyStore };
        rig.drivers.push({ ...seat, process: rig.spawnDriver(seat) });
        rig.cluster.env["MILLRACE_DRIVER"] = rig.drivers.map(({ address }) => address).join();
      }
      await Promise.all(Array.from({ length: options.executors }, () => rig.addExecutor()));
      await rig.drivers[1]?.process.prints(/Standing by/);
      rig.workload.start();
      await rig.submit();
      await rig.steady();
      return rig;
    } catch (error) {
      await rig.close();
      throw error;
    }
  }

  /** Those whose processes still run. */
  get executors(): WiredExecutor[] {
    return this.everWired.filter(({ process }) => process.running);
  }

  /** What every process has logged, in order of time. */
  get log(): string {
    const lines = this.logs.flatMap(([role, { pid, stderr }]) =>
      stderr.split("\n").map((line) => line && `${/"time":"([^"]+)"/.exec(line)?.[1] ?? "~"} ${role} ${pid} ${line}`),
    );
    return lines.filter(Boolean).sort().join("\n");
  }

  /** The logs of the processes that ended by themselves with an error. */
  async failedProcesses(): Promise<string[]> {
    const exits = await Promise.all(this.logs.flatMap(([, { running, exited }]) => (running ? [] : [exited])));
    return exits.filter(({ code }) => code).map(({ stderr }) => stderr);
  }

  submit(): Promise<string> {
    const { intervalMs = 500 } = this.options;
    const params = ["--param", `folder=${this.workload.folder}`, "--param", `windowMs=${2 * intervalMs}`];
    if (this.workload.timed) params.push("--param", "timed=true");
    return this.cluster.millrace("submit", jobFile, ...params, "--batch-interval", `${intervalMs}ms`);
  }

  executorWith(pid: number): WiredExecutor {
    return this.everWired.find(({ process }) => process.pid === pid)!;
  }

  async addExecutor(): Promise<WiredExecutor> {
    const port = await freePort();
    const shuffle = await Proxy.start(port);
    const uplinks = await Promise.all(this.drivers.map(({ address }) => Proxy.start(Number(address.split(":")[1]))));
    const process = this.cluster.spawn([
      ...["executor", "--connect-timeout", "60s", "--driver", uplinks.map(({ address }) => address).join()],
      ...["--listen", `127.0.0.1:${port}`, "--advertise", shuffle.address, ...(this.options.executorFlags ?? [])],
    ]);
    const executor = { process, uplinks, shuffle };
    this.everWired.push(executor);
    this.logs.push(["executor", process]);
    void process.exited.then(() => [shuffle, ...uplinks].forEach((proxy) => proxy.close()));
    await process.prints(/Joined the driver/);
    return executor;
  }

  /** Kills the driver if it runs, and starts another in its place. */
  async restartDriver(seat: DriverSeat): Promise<void> {
    await seat.process.kill();
    seat.process = this.spawnDriver(seat);
    await seat.process.prints(/Listening/);
  }

  /** The job as the first driver to answer describes it, and that driver. */
  async look(among = this.drivers): Promise<{ job: JobInfo; leader: DriverSeat } | undefined> {
    const looks = among.map(async (leader) => {
      const job = await this.cluster.job(JOB, leader.address);
      if (!job) throw new Error("This driver does not lead.");
      return { job, leader };
    });
    return Promise.any(looks).catch(() => undefined);
  }

  /** Waits for the job to pass `check`, and gives up at once if it fails instead. */
  reaches(check: (job: JobInfo) => unknown, among = this.drivers): Promise<JobInfo> {
    return until(`the job passes ${check.toString()}`, async () => {
      const job = (await this.look(among))?.job;
      if (job && check(job)) return job;
      if (job?.state === "failed") throw new Error(`The job failed: ${job.reason}`);
      return setTimeout(POLL_MS, undefined);
    });
  }

  /** Waits for the commit of a batch whose time is after this call. */
  commitsAgain(among = this.drivers): Promise<JobInfo> {
    const now = Date.now();
    return this.reaches(({ time }) => time > now, among);
  }

  async leader(): Promise<DriverSeat> {
    return (await until("a driver leads", () => this.look())).leader;
  }

  async members(): Promise<ExecutorInfo[]> {
    return this.cluster.members((await this.leader()).address);
  }

  /** Waits until `count` executors hold shares that differ by at most one shard, and have committed with them. */
  async steady(count = this.executors.length): Promise<JobInfo> {
    await until(`${count} executors share the shards evenly`, async () => {
      await this.reaches(({ state }) => state !== "failed");
      const shares = (await this.members()).map(({ shards }) => shards);
      const all = shares.reduce((a, b) => a + b, 0);
      const even = shares.length === count && all === SHARDS && Math.max(...shares) - Math.min(...shares) <= 1;
      return even || setTimeout(2 * POLL_MS, false);
    });
    return this.commitsAgain();
  }

  /** Lets the job catch up with its input, and lists how its committed state differs from a sequential count. */
  async differences(): Promise<string[]> {
    const { workload } = this;
    workload.stop();
    const expected = workload.countSequentially();
    // A job that has lost lines never gets there, so it is enough that it has stood still for 25 batches.
    let last = { batch: 0, lines: -1 };
    await this.reaches(() => {
      const { batch, lines } = workload.progress;
      if (lines !== last.lines) last = { batch, lines };
      return lines >= expected.lines || batch > last.batch + 25;
    });
    await this.commitsAgain();
    const { lines } = workload.progress;
    const { address } = await this.leader();
    const found = await Promise.all(
      (["sums", "trails", ...(workload.timed ? (["timed"] as const) : [])] as const).map(async (name) =>
        compare(name, expected[name], await committedState(this.cluster, JOB, name, address)),
      ),
    );
    workload.start();
    return [...(lines === expected.lines ? [] : [`lines: ${lines}, not ${expected.lines}`]), ...found.flat()];
  }

  async close(): Promise<void> {
    this.workload.stop();
    await this.cluster.close();
  }

  private spawnDriver({ address, store }: Omit<DriverSeat, "process">): TestProcess {
    const flags = ["--checkpoint", store, "--listen", address, ...(this.options.driverFlags ?? [])];
    const process = this.cluster.spawn(["driver", ...flags]);
    this.logs.push(["driver", process]);
    return process;
  }
}

/** Cuts the executor off from the drivers and the other executors, but not from the store. Returns the cure. */
export function cutOff({ uplinks, shuffle }: WiredExecutor): () => void {
  const proxies = [...uplinks, shuffle];
  for (const proxy of proxies) proxy.cut();
  return () => proxies.forEach((proxy) => proxy.heal());
}

/** Returns the cure. */
export function freeze(pid: number): () => void {
  process.kill(pid, "SIGSTOP");
  return () => void process.kill(pid, "SIGCONT");
}

function compare(name: string, expected: Map<string, unknown>, exported: [string, unknown][]): string[] {
  const found = new Map(exported);
  const wrong = [...new Set([...expected.keys(), ...found.keys()])]
    .filter((key) => !isDeepStrictEqual(found.get(key), expected.get(key)))
    .map((key) => `${name} of ${key}: ${JSON.stringify(found.get(key))}, not ${JSON.stringify(expected.get(key))}`);
  return found.size === exported.length ? wrong : [`${name} holds a key twice`, ...wrong];
}
