import { closeSync, existsSync, linkSync, mkdirSync, openSync } from "node:fs";
import { join } from "node:path";
import { plainEnvironment } from "../../tests/support/processes.js";
import { Child } from "../child.js";
import { batchFileName } from "../workloads/batch-files.js";
import { batchCount } from "../workloads/workload.js";
import type { Run } from "./engine.js";

export const cliFile = join(import.meta.dirname, "../../dist/cli.js");

/** What the driver logs of each batch, at debug level, once it is committed. */
export interface Commit {
  readonly records: number;
  readonly stateKeys: number;
  readonly stateBytes: number;
  readonly checkpointBytes: number;
  readonly durationMs: number;
  readonly phases?: Readonly<Record<string, number>>;
}

export function commitIn(logLine: string): Commit | undefined {
  return logLine.includes('"msg":"Committed"') ? (JSON.parse(logLine) as Commit) : undefined;
}

export async function checkBuilt(): Promise<void> {
  if (!existsSync(cliFile)) throw new Error(`${cliFile} is missing. Build it with \`npm run build\`.`);
}

/** Without the user's own settings and token. */
export function environmentFor({ scratch }: Run): NodeJS.ProcessEnv {
  return { ...plainEnvironment(), XDG_CONFIG_HOME: join(scratch, "config") };
}

/** Makes the folder that `jobs/fed-job.ts` watches, and gives the job's file and parameters for `submit` or `run`. */
export function stageJob({ input: { folder, shape, workload }, scratch }: Run): string[] {
  const watched = join(scratch, "watched");
  mkdirSync(watched);
  linkSync(join(folder, batchFileName(0)), join(watched, batchFileName(0)));
  const params = Object.entries({ files: folder, watched, batches: batchCount(shape), fill: shape.fill });
  const jobFile = join(import.meta.dirname, "../jobs", `${workload.program}.ts`);
  return [jobFile, ...params.flatMap((param) => ["--param", param.join("=")])];
}

/** Reads the final state from the store alone, which shows that it was committed. */
export async function exportState(run: Run, checkpoint: string): Promise<void> {
  for (const operator of run.input.workload.operators) {
    const output = openSync(join(run.stateFolder, operator), "w");
    const args = [cliFile, "state", "export", "bench", operator, "--checkpoint", checkpoint];
    const options = { cwd: run.scratch, env: environmentFor(run), signal: run.signal, output };
    try {
      await new Child("millrace state export", [process.execPath, ...args], options).succeeded;
    } finally {
      closeSync(output);
    }
  }
}
