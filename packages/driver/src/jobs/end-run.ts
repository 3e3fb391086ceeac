// The end of a run: record why it ended, and close what it holds open.
import { commitOf } from "@millrace/checkpoint";
import type { Logger } from "@millrace/runtime";
import { toFault } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { BatchContext } from "./batch/context.js";
import type { BatchLifecycle } from "./batch/lifecycle.js";
import { checkpointGone, recordOf, statusField } from "./job-record.js";
import type { Outcome } from "./job-run-types.js";
import { ManifestClosed } from "./manifest-writer.js";

export interface EndingRun {
  readonly context: BatchContext;
  readonly batches: BatchLifecycle;
  readonly store: Store;
  readonly log: Logger;
  /** The status that a run which was asked to stop leaves in the manifest. */
  readonly statusAfterStop: () => "stopped" | "running";
}

/** Ends the run, and returns its outcome. That differs from `cause` if the end could not be recorded. */
export async function endRun(run: EndingRun, cause: Outcome | ManifestClosed): Promise<Outcome> {
  let outcome: Outcome;
  try {
    if (cause instanceof ManifestClosed) throw cause;
    await recordOutcome(run, cause);
    outcome = cause;
  } catch (error) {
    outcome = error instanceof ManifestClosed ? await whyClosed(run, error) : { kind: "failed", fault: toFault(error) };
  }
  run.context.manifest.halt();
  await closeConnectors(run.context);
  return outcome;
}

/** Lets go of what sources and sinks hold open on the driver. */
export async function closeConnectors({ graph, sources }: BatchContext): Promise<void> {
  const sinks = graph.outputs.flatMap((output) => (output.kind === "sink" ? [output.sink] : []));
  await Promise.allSettled([sources.close(), ...sinks.map(async (sink) => sink.close?.())]);
}

async function recordOutcome({ context, batches, statusAfterStop }: EndingRun, outcome: Outcome): Promise<void> {
  if (outcome.kind !== "stopped" && outcome.kind !== "failed") return;
  const { manifest, sources } = context;
  await sources.stopReceiving();
  if (outcome.kind === "stopped") {
    await manifest.write({ fields: [statusField({ state: statusAfterStop() })] });
  } else {
    // An output that has been given the batch must get the same batch when the job starts again, so the plan is kept.
    // It is dropped if no output has run, or if its input can no longer be read.
    const dropPlan = !batches.outputsMayHaveRun || outcome.fault.kind === "input";
    const status = statusField({ state: "failed", fault: outcome.fault });
    await manifest.write({ fields: dropPlan ? [status, ["plan", null]] : [status] });
  }
  await manifest.collect();
}

/** Finds out whether another driver took the job, the store lost its latest writes, or it lost the whole job. */
async function whyClosed({ context, store, log }: EndingRun, { reason }: ManifestClosed): Promise<Outcome> {
  if (reason !== "diverged") return { kind: "deposed" };
  const { name } = context.graph;
  const batch = context.manifest.commit?.batch ?? 0;
  const goesBack = `${store.description} lost its latest writes. The job goes back from batch ${batch}`;
  const stored = await store.read(name).catch(() => "unreachable" as const);
  if (stored === "unreachable") {
    log.warn(`${goesBack}.`);
    return { kind: "rewound" };
  }
  if (stored && recordOf(stored.fields)) {
    log.warn(`${goesBack} to batch ${commitOf(stored.fields)?.batch ?? 0}.`);
    return { kind: "rewound" };
  }
  const missing = `shards 0 to ${context.shards - 1} of batch ${batch} are`;
  return { kind: "failed", fault: toFault(checkpointGone(name, store.description, missing)) };
}
