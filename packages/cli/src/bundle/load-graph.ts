import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildGraph, isJob } from "@millrace/api";
import { describeThrown, MillraceError, type Graph, type JobSpec } from "@millrace/shared";
import { RUNTIME_SYMBOL, runtimeModules } from "./runtime.js";

/** Evaluates a bundle on this thread, and builds its job's graph. */
export async function loadGraph(bundle: Uint8Array, spec: Pick<JobSpec, "params" | "batchIntervalMs">): Promise<Graph> {
  Object.assign(globalThis, { [Symbol.for(RUNTIME_SYMBOL)]: runtimeModules });
  const exported = await evaluate(bundle);
  // A file that was compiled to CommonJS has its default export one level down.
  const job = [exported["default"], (exported["default"] as typeof exported | undefined)?.["default"]].find(isJob);
  if (job) return buildGraph(job, spec);
  const named = Object.keys(exported).find((name) => isJob(exported[name]));
  const cure = named ? `export default ${named};` : `export default defineJob({ name: "my-job" }, (ssc) => { … });`;
  throw new MillraceError("job", `The job file's default export is not a job. Add: ${cure}`);
}

/** Imports the bundle from a temporary file, because Node applies source maps only to modules that are files. */
async function evaluate(bundle: Uint8Array): Promise<Record<string, unknown>> {
  const folder = await mkdtemp(join(tmpdir(), "millrace-job-"));
  try {
    const file = join(folder, "job.mjs");
    await writeFile(file, bundle);
    return (await import(pathToFileURL(file).href).catch((thrown: unknown) => {
      throw thrown instanceof MillraceError
        ? thrown
        : new MillraceError("job", `The job file threw while loading:\n${describeThrown(thrown)}`);
    })) as Record<string, unknown>;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
