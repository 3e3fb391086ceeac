import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { Cluster, type ClusterOptions } from "./cluster.js";
import { root, Sandbox } from "./processes.js";

/** A sandbox that lasts for the current test. */
export function useSandbox(): Sandbox {
  const sandbox = new Sandbox();
  onTestFinished(() => sandbox.close());
  return sandbox;
}

/** A cluster that lasts for the current test. */
export async function useCluster(options: ClusterOptions): Promise<Cluster> {
  const cluster = await Cluster.start(options);
  onTestFinished(() => cluster.close());
  return cluster;
}

export function example(name: string): string {
  return join(root, "examples", `${name}.ts`);
}

/** Makes a file appear whole, as a careful producer does. */
export function publish(path: string, content: string | Uint8Array): string {
  mkdirSync(dirname(path), { recursive: true });
  const draft = join(dirname(path), `.${basename(path)}`);
  writeFileSync(draft, content);
  renameSync(draft, path);
  return path;
}

/** The lines of each batch that `print` showed, after checking the frame around them. */
export function printedBatches(stdout: string): { time: number; lines: string[] }[] {
  return [...stdout.matchAll(/^-{43}\nTime: (\d+) ms\n-{43}\n((?:.+\n)*)\n/gm)].map(([, time, body]) => ({
    time: Number(time),
    lines: body!.split("\n").slice(0, -1),
  }));
}
