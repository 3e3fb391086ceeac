import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { freePort, startRedis, type RedisServer } from "../../tests/support/redis-server.js";
import { Child, type ChildOptions } from "../child.js";
import type { Run } from "./engine.js";

export interface ClusterSettings {
  readonly appendfsync: string;
  /** For the driver and the executors. */
  readonly nodeFlags: readonly string[];
  /** Gets a folder of CPU profiles for each of those processes. */
  readonly profileFolder?: string;
}

export const EXECUTORS = 2;
export const cliFile = join(import.meta.dirname, "../../dist/cli.js");
const POLL_MS = 20;

/** Redis, a driver and executors on loopback, run from the built command line with its default settings. */
export class MillraceCluster {
  readonly executors: Child[] = [];
  private driver: Child | undefined;
  private redis: RedisServer | undefined;
  private readonly env: NodeJS.ProcessEnv;

  constructor(
    private readonly settings: ClusterSettings,
    private readonly run: Run,
  ) {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("MILLRACE_"));
    this.env = { ...Object.fromEntries(inherited), XDG_CONFIG_HOME: join(run.scratch, "config") };
  }

  get checkpoint(): string {
    return this.redis!.url;
  }

  /** Resolves once the executors have joined. `jobOutput` takes the lines that jobs print. */
  async start(jobOutput: (line: string) => void): Promise<void> {
    this.redis = await startRedis(["--appendfsync", this.settings.appendfsync]);
    this.run.meter.watch(this.redis.pid, { forks: true });
    const address = (this.env["MILLRACE_DRIVER"] = `127.0.0.1:${await freePort()}`);
    this.driver = this.serve("driver", ["driver", "--checkpoint", this.checkpoint, "--listen", address], jobOutput);
    for (let count = 1; count <= EXECUTORS; count++) this.executors.push(this.serve(`executor-${count}`, ["executor"]));
    await this.until(() => this.executors.every(({ printed }) => printed.includes("Joined the driver")));
  }

  /** Runs a client command that must succeed. */
  async command(args: readonly string[], output?: ChildOptions["output"]): Promise<void> {
    await this.spawn(`millrace ${args[0]}`, [cliFile, ...args], output).succeeded;
  }

  /** Starts no process while it waits, since that would take time from the engine. */
  async until(check: () => boolean): Promise<void> {
    while (!check()) {
      this.run.signal.throwIfAborted();
      const ended = [this.driver!, ...this.executors].find(({ running }) => !running);
      if (ended) throw new Error(`Millrace's ${ended.name} ended:\n${ended.printed}`);
      if (this.driver!.printed.includes('"level":"error"')) throw new Error(`The job failed:\n${this.driver!.printed}`);
      await setTimeout(POLL_MS);
    }
  }

  killExecutor(): Promise<void> {
    return this.executors.pop()!.end();
  }

  /** Lets the processes exit by themselves, which is when Node writes profiles. */
  async shutDown(): Promise<void> {
    await Promise.all(this.executors.map((executor) => executor.end("SIGTERM")));
    await this.driver?.end("SIGTERM");
  }

  async close(): Promise<void> {
    await Promise.all([this.driver, ...this.executors].map(async (child) => child?.end()));
    await this.redis?.stop();
  }

  private serve(name: string, args: readonly string[], output?: ChildOptions["output"]): Child {
    const { nodeFlags, profileFolder } = this.settings;
    const { workload, keys } = this.run.input;
    const profiling = profileFolder
      ? ["--cpu-prof", `--cpu-prof-dir=${join(profileFolder, `${workload}-${keys}`, name)}`]
      : [];
    const child = this.spawn(name, [...nodeFlags, ...profiling, cliFile, ...args], output);
    this.run.meter.watch(child.pid);
    return child;
  }

  private spawn(name: string, args: readonly string[], output: ChildOptions["output"]): Child {
    const { scratch, signal } = this.run;
    return new Child(name, [process.execPath, ...args], { cwd: scratch, env: this.env, signal, output });
  }
}
