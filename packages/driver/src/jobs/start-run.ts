// The start of a run: take the job's checkpoint over, and open its sources.
import { adoptCheckpoint } from "../upgrade/adopt-checkpoint.js";
import { createBatchContext, type BatchContext } from "./batch/context.js";
import { checkpointGone, recordOf, statusField } from "./job-record.js";
import type { RunOptions } from "./job-run-types.js";
import { ManifestWriter } from "./manifest-writer.js";

/** Claims the job's manifest, and stages the changes that fit the checkpoint to the code. */
export async function claimJob(options: RunOptions): Promise<BatchContext> {
  const { graph, store } = options;
  const manifest = await ManifestWriter.claim(store, graph.name, options.epoch);
  if (options.resuming && !recordOf(manifest.fields)) throw checkpointGone(graph.name, store.description);
  await adoptCheckpoint(manifest, options);
  return createBatchContext(graph, manifest, options.clock.now());
}

/** Opens the sources, and then records the job as running. That first write also stores what `claimJob` staged. */
export function openSources(
  { sources, nodes, manifest }: BatchContext,
  { spec, log }: RunOptions,
  openInboxes: () => Promise<void>,
): Promise<void> {
  return sources.open(
    nodes.filter((node) => node.kind === "source"),
    spec.directory,
    log,
    () => openInboxes().then(() => manifest.write({ fields: [statusField({ state: "running" })] })),
  );
}
