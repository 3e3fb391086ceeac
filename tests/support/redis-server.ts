import { type ChildProcess, spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface RedisServer {
  readonly url: string;
  readonly port: number;
  /** Where it records its writes, until it first rewrites that file. */
  readonly appendOnlyFile: string;
  /** Of the current process, so it changes on `restart`. */
  readonly pid: number;
  /** Ends the server for good, frozen or not, and deletes its data. */
  stop(): Promise<void>;
  /** Crashes the server, and leaves its data for `restart`. */
  kill(): Promise<void>;
  /** Crashes the server if it runs, and starts it again on the same port and data. */
  restart(): Promise<void>;
}

const running = new Set<ChildProcess>();
process.once("exit", () => running.forEach((child) => child.kill("SIGKILL")));

/**
 * A port that stays free until its server binds it, and between that server's restarts. It lies below those that the
 * system hands out, and a UDP socket of the same number keeps other tests from choosing it while this process lives.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    const [claim, probe] = [createSocket("udp4").unref(), createServer()];
    try {
      await once(claim.bind(port, "127.0.0.1"), "listening");
      await once(probe.listen(port, "127.0.0.1"), "listening");
      await new Promise((resolve) => probe.close(resolve));
      return port;
    } catch (error) {
      claim.close();
      if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    }
  }
}

/**
 * Starts a real `redis-server` on a free loopback port, in a folder of its own, with the append-only file on.
 * `extraArgs` override those settings, and `--sentinel` starts a Sentinel. A test that needs every acknowledged write to
 * survive `kill` passes `--appendfsync always`.
 */
export async function startRedis(extraArgs: string[] = []): Promise<RedisServer> {
  const folder = await mkdtemp(join(tmpdir(), "millrace-redis-"));
  const config = join(folder, "redis.conf");
  const deleteData = (): Promise<void> => rm(folder, { recursive: true, force: true, maxRetries: 5 });
  const persistence = extraArgs.includes("--sentinel") ? "" : 'appendonly yes\nsave ""\n';
  const start = (): Promise<ChildProcess> => launch([config, ...extraArgs], folder);

  let port = 0;
  let started: ChildProcess | undefined;
  for (let attempt = 1; started === undefined; attempt++) {
    port = await freePort();
    await writeFile(config, `bind 127.0.0.1\nport ${port}\n${persistence}`);
    try {
      started = await start();
    } catch (error) {
      // Another process can take the port between our look and the server's bind.
      if (attempt < 5 && String(error).includes("Address already in use")) continue;
      await deleteData();
      throw error;
    }
  }

  let child = started;
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    appendOnlyFile: join(folder, "appendonlydir", "appendonly.aof.1.incr.aof"),
    get pid(): number {
      return child.pid!;
    },
    kill: () => crash(child),
    async restart(): Promise<void> {
      await crash(child);
      child = await start();
    },
    async stop(): Promise<void> {
      await crash(child);
      await deleteData();
    },
  };
}

function launch(args: string[], folder: string): Promise<ChildProcess> {
  const child = spawn("redis-server", args, { cwd: folder, stdio: ["ignore", "pipe", "pipe"] });
  running.add(child);
  child.once("exit", () => running.delete(child));
  return new Promise((resolve, reject) => {
    let output = "";
    const listen = (chunk: Buffer): void => {
      output = output.slice(-4000) + chunk.toString();
      if (/Ready to accept connections|Sentinel ID is/.test(output)) resolve(child);
    };
    child.stdout.on("data", listen);
    child.stderr.on("data", listen);
    child.once("error", (error) => reject(new Error(`Cannot run redis-server (${error.message}). Install Redis 7.`)));
    child.once("close", () => reject(new Error(`redis-server ended before it was ready:\n${output}`)));
  });
}

async function crash(child: ChildProcess): Promise<void> {
  if (!running.has(child)) return;
  child.kill("SIGKILL");
  await once(child, "exit");
}
