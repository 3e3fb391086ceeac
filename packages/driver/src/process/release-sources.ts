// Before a job is removed, its sources let go of what they hold in other systems, such as a replication slot.
import { checkBundle } from "@millrace/checkpoint";
import { MillraceError, staticNodes, toFault, type Graph, type HoldingSource, type JobSpec } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { recordOf } from "../jobs/job-record.js";
import { holdings, storedPositions } from "../jobs/manifest-fields.js";
import type { Term } from "./term.js";

/** Runs the job's stored code in a thread to do so. Gives warnings of what is left, and never keeps a job from going. */
export async function releaseSources(term: Term, name: string): Promise<string[]> {
  const manifest = await term.store.read(name).catch(() => undefined);
  const advice = manifest ? [...holdings(manifest.fields).values()] : [];
  if (!manifest || advice.length === 0) return [];
  try {
    const spec = recordOf(manifest.fields)?.spec;
    if (!spec?.bundle) return advice;
    const [stored] = await term.store.getBlobs(name, [spec.bundle]);
    const run = term.startRun({ spec, bundle: checkBundle(spec, stored), resuming: true, limits: {}, releasing: true });
    // The thread ends without ever starting the job.
    run.started.catch(() => {});
    const outcome = await run.ended;
    if (outcome.kind === "stopped") return [];
    return "fault" in outcome ? [outcome.fault.message, ...advice] : advice;
  } catch (error) {
    return [toFault(error).message, ...advice];
  }
}

/** The work of that thread. It tries every source before it throws. */
export async function releaseInThread(graph: Graph, { directory }: JobSpec, store: Store): Promise<void> {
  const { fields = new Map<string, string>() } = (await store.read(graph.name)) ?? {};
  const sources = staticNodes(graph).filter((node) => node.kind === "source");
  const release = async (name: string): Promise<void> => {
    const source = sources.find((node) => node.name === name)?.source as Partial<HoldingSource> | undefined;
    if (!source?.release) throw new MillraceError("refused", `The job's code no longer has the source "${name}".`);
    await source.release(storedPositions(fields, name), directory);
  };
  const results = await Promise.allSettled([...holdings(fields).keys()].map(release));
  for (const result of results) if (result.status === "rejected") throw result.reason;
}
