import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { freePort, startRedis, type RedisServer } from "../../tests/support/redis-server.js";
import { Child, type ChildOptions } from "../child.js";
import type { Run } from "./engine.js";
import { cliFile, environmentFor } from "./millrace-command.js";

export interface ClusterSettings {
  readonly executors: number;
  readonly appendfsync: string;
  /** For the driver and the executors. */
  readonly nodeFlags: readonly string[];
  /** Gets a folder of CPU profiles for each of those processes. */
  readonly profileFolder?: string;
}

type Listeners = Pick<ChildOptions, "output" | "log">;

const POLL_MS = 50;

/** Redis, a driver and executors on loopback, run from the built command line with its default settings. */
export class MillraceCluster {
  readonly executors: Child[] = [];
  private driver: Child | undefined;
  private redis: RedisServer | undefined;
  private failure: string | undefined;
  private readonly env: NodeJS.ProcessEnv;

  constructor(
    private readonly settings: ClusterSettings,
    private readonly run: Run,
  ) {
    this.env = environmentFor(run);
  }

  get checkpoint(): string {
    return this.redis!.url;
  }

  /** Resolves once the executors have joined. The listeners take what the driver prints and logs. */
  async start(driver: Required<Listeners>): Promise<void> {
    const { meter } = this.run;
    this.redis = await startRedis(["--appendfsync", this.settings.appendfsync, "--rdbcompression", "no"]);
    meter.watch("redis", this.redis.pid);
    const address = (this.env["MILLRACE_DRIVER"] = `127.0.0.1:${await freePort()}`);
    const args = ["driver", "--checkpoint", this.checkpoint, "--listen", address, "--log-level", "debug"];
    const log = (line: string): void => {
      if (line.includes('"level":"error"')) this.failure ??= line;
      driver.log(line);
    };
    this.driver = this.serve("driver", args, { output: driver.output, log });
    meter.watch("driver", this.driver.pid);
    for (let count = 1; count <= this.settings.executors; count++) {
      this.executors.push(this.serve(`executor-${count}`, ["executor"]));
      meter.watch("executors", this.executors.at(-1)!.pid);
    }
    await this.until(() => this.executors.every(({ printed }) => printed.includes("Joined the driver")));
  }

  /** Runs a client command that must succeed. */
  async command(args: readonly string[], output?: ChildOptions["output"]): Promise<void> {
    await this.spawn(`millrace ${args[0]}`, [cliFile, ...args], { output }).succeeded;
  }

  /** Starts no process while it waits, since that would take time from the engine. */
  async until(check: () => boolean): Promise<void> {
    while (!check()) {
      this.run.signal.throwIfAborted();
      const ended = [this.driver!, ...this.executors].find(({ running }) => !running);
      if (ended) throw new Error(`Millrace's ${ended.name} ended:\n${ended.printed}`);
      if (this.failure) throw new Error(`The job failed:\n${this.failure}`);
      await setTimeout(POLL_MS);
    }
  }

  killExecutor(): Promise<void> {
    return this.executors.pop()!.end();
  }

  /** Ends all but Redis. Node writes profiles only when a process exits by itself. */
  async shutDown(): Promise<void> {
    const signal = this.settings.profileFolder ? "SIGTERM" : "SIGKILL";
    await Promise.all(this.executors.map((executor) => executor.end(signal)));
    await this.driver?.end(signal);
  }

  async close(): Promise<void> {
    await Promise.all([this.driver, ...this.executors].map(async (child) => child?.end()));
    await this.redis?.stop();
  }

  private serve(name: string, args: readonly string[], listeners: Listeners = {}): Child {
    const { nodeFlags, profileFolder } = this.settings;
    const profiling = profileFolder ? ["--cpu-prof", `--cpu-prof-dir=${join(profileFolder, name)}`] : [];
    return this.spawn(name, [...nodeFlags, ...profiling, cliFile, ...args], listeners);
  }

  private spawn(name: string, args: readonly string[], listeners: Listeners): Child {
    const { scratch, signal } = this.run;
    return new Child(name, [process.execPath, ...args], { cwd: scratch, env: this.env, signal, ...listeners });
  }
}
