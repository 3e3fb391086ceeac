import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { Worker } from "node:worker_threads";
import { build } from "esbuild";
import { afterAll, beforeAll, onTestFinished } from "vitest";

export interface Actor {
  readonly reports: unknown[];
  /** Gives the exit code, once every report has been read. */
  readonly ended: Promise<unknown>;
  kill(): Promise<void>;
}

export interface Actors {
  process(...args: string[]): Actor & { readonly child: ChildProcess };
  thread(...args: string[]): Actor;
}

/** Bundles `actor.ts` for the tests of one file. */
export function useActors(): Actors {
  let folder: string;
  const bundle = (): string => join(folder, "actor.mjs");
  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), "store-actor-"));
    const entryPoints = [join(import.meta.dirname, "actor.ts")];
    await build({
      entryPoints,
      outfile: bundle(),
      bundle: true,
      platform: "node",
      format: "esm",
      // The CommonJS packages in the bundle require Node's own modules.
      banner: { js: 'const require = (await import("node:module")).createRequire(import.meta.url);' },
      loader: { ".lua": "text" },
    });
  });
  afterAll(() => rm(folder, { recursive: true }));
  return {
    process(...args) {
      const child = spawn(process.execPath, [bundle(), ...args], { stdio: ["pipe", "pipe", "inherit"] });
      return { child, ...follow(child.stdout, once(child, "close"), () => child.kill("SIGKILL")) };
    },
    thread(...argv) {
      const worker = new Worker(bundle(), { argv, stdout: true });
      return follow(worker.stdout, once(worker, "exit"), () => worker.terminate());
    },
  };
}

function follow(output: Readable, exit: Promise<unknown[]>, end: () => unknown): Actor {
  const reports: unknown[] = [];
  createInterface(output).on("line", (line) => reports.push(JSON.parse(line)));
  const ended = exit.then(([code]) => code);
  const kill = async (): Promise<void> => {
    await end();
    await ended;
  };
  onTestFinished(kill);
  return { reports, ended, kill };
}
