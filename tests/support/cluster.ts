import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import type { ExecutorInfo, JobInfo } from "../../packages/runtime/src/rpc/index.js";
import { Observer } from "./observer.js";
import { Sandbox, until, type TestProcess } from "./processes.js";
import { freePort, startRedis, type RedisServer } from "./redis-server.js";

export interface ClusterOptions {
  readonly executors: number;
  /** `redis` starts a server, and anything else is a checkpoint location. The default is `redis`. */
  readonly store?: string;
  readonly driverFlags?: readonly string[];
  readonly executorFlags?: readonly string[];
  /** Another build of the command line. */
  readonly cliFile?: string;
}

/** Each question costs the driver and the test some CPU time, which the cluster then lacks. */
const POLL_MS = 50;

/** A real driver and real executors on loopback. Commands that it runs find the driver by `MILLRACE_DRIVER`. */
export class Cluster extends Sandbox {
  redis: RedisServer | undefined;
  checkpoint = "";
  address = "";
  driver!: TestProcess;
  readonly executors: TestProcess[] = [];
  private readonly observers = new Map<string, Observer>();

  private constructor(private readonly options: ClusterOptions) {
    super(options.cliFile);
  }

  static async start(options: ClusterOptions): Promise<Cluster> {
    const cluster = new Cluster(options);
    try {
      const { store = "redis" } = options;
      if (store === "redis") cluster.redis = await startRedis(["--appendfsync", "always"]);
      cluster.checkpoint = cluster.redis?.url ?? store;
      cluster.address = cluster.env["MILLRACE_DRIVER"] = `127.0.0.1:${await freePort()}`;
      const leading = cluster.startDriver().prints(/Leading/);
      await Promise.all([leading, ...Array.from({ length: options.executors }, () => cluster.addExecutor())]);
      return cluster;
    } catch (error) {
      await cluster.close();
      throw error;
    }
  }

  /** The first driver makes it. */
  get token(): string {
    return readFileSync(this.path("config/millrace/token"), "utf8").trim();
  }

  /** At the cluster's own address it replaces `driver`. */
  startDriver(address = this.address): TestProcess {
    const driver = this.spawn([
      "driver",
      "--checkpoint",
      this.checkpoint,
      "--listen",
      address,
      ...(this.options.driverFlags ?? []),
    ]);
    if (address === this.address) this.driver = driver;
    return driver;
  }

  /** Resolves once it has joined. */
  async addExecutor(...flags: string[]): Promise<TestProcess> {
    const executor = this.spawn([
      "executor",
      "--connect-timeout",
      "60s",
      ...(this.options.executorFlags ?? []),
      ...flags,
    ]);
    this.executors.push(executor);
    await executor.prints(/Joined the driver/);
    return executor;
  }

  /** What `millrace jobs --json` shows, without the cost of a process. `undefined` while no driver answers. */
  async job(name: string, address = this.address): Promise<JobInfo | undefined> {
    return (await this.observer(address).ask("listJobs"))?.jobs.find((job) => job.name === name);
  }

  async members(address = this.address): Promise<ExecutorInfo[]> {
    return (await this.observer(address).ask("listExecutors"))?.executors ?? [];
  }

  /** Waits for the job to pass `check`, and gives up at once if it fails instead. */
  jobReaches(name: string, check: (job: JobInfo) => unknown, address = this.address): Promise<JobInfo> {
    return until(`job "${name}" passes ${check.toString()}`, async () => {
      const job = await this.job(name, address);
      if (job && check(job)) return job;
      if (job?.state === "failed") throw new Error(`Job "${name}" failed: ${job.reason}`);
      return setTimeout(POLL_MS, undefined);
    });
  }

  override async close(): Promise<void> {
    for (const observer of this.observers.values()) observer.close();
    await super.close();
    await this.redis?.stop();
  }

  private observer(address: string): Observer {
    const observer = this.observers.get(address) ?? new Observer(address, { token: this.token });
    this.observers.set(address, observer);
    return observer;
  }
}
