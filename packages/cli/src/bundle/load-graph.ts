import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildGraph, isJob } from "@millrace/api";
import { ownPlatform } from "@millrace/runtime";
import { describeThrown, MillraceError, type Graph, type JobSpec, type PieceReader } from "@millrace/shared";
import { FileCache } from "../shipping/file-cache.js";
import { splitBundle, type Listing } from "../shipping/listing.js";
import { checkPlatform } from "../shipping/platform-fit.js";
import { ShippedTree } from "../shipping/shipped-tree.js";
import { unpack } from "../shipping/unpack.js";
import { FILES_SYMBOL, JobFiles, SHIPPED_SCHEME } from "./job-files.js";
import { allowAddOnsInEveryThread } from "./reload-add-ons.js";
import { RUNTIME_SYMBOL, runtimeModules } from "./runtime.js";

/** Evaluates a bundle on this thread, and builds its job's graph. */
export async function loadGraph(
  bundle: Uint8Array,
  spec: Pick<JobSpec, "params" | "batchIntervalMs">,
  fromStore: PieceReader,
): Promise<Graph> {
  const { code, listing } = splitBundle(bundle);
  const files = new JobFiles(listing && (await treeOf(listing, fromStore)));
  Object.assign(globalThis, { [Symbol.for(RUNTIME_SYMBOL)]: runtimeModules, [Symbol.for(FILES_SYMBOL)]: files });
  allowAddOnsInEveryThread();
  const shipped = `"${SHIPPED_SCHEME}/`;
  const exported = await evaluate(
    code.includes(shipped) ? code.toString().replaceAll(shipped, () => `"${files.rootUrl}/`) : code,
  );
  // A file that was compiled to CommonJS has its default export one level down.
  const job = [exported["default"], (exported["default"] as typeof exported | undefined)?.["default"]].find(isJob);
  if (job) return buildGraph(job, spec);
  const named = Object.keys(exported).find((name) => isJob(exported[name]));
  const cure = named ? `export default ${named};` : `export default defineJob({ name: "my-job" }, (ssc) => { … });`;
  throw new MillraceError("job", `The job file's default export is not a job. Add: ${cure}`);
}

async function treeOf(listing: Listing, fromStore: PieceReader): Promise<ShippedTree> {
  // `submit` checked the processes that it could see, but this one may have joined since.
  checkPlatform(listing.natives, ownPlatform(), `the host ${hostname()}`);
  const cache = new FileCache();
  if (listing.natives.length > 0) await cache.checkRunsCode();
  return new ShippedTree(await unpack(listing, cache, fromStore), listing);
}

/** Imports the bundle from a temporary file, because Node applies source maps only to modules that are files. */
async function evaluate(bundle: Uint8Array | string): Promise<Record<string, unknown>> {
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
