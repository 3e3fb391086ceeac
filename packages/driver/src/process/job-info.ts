import { commitOf, isKind, toFault } from "@millrace/shared";
import type { JobInfo } from "@millrace/shared/rpc";
import type { Store } from "@millrace/store";
import { recordOf } from "../jobs/job-record.js";
import type { JobMemory } from "./leader.js";

/** A running job is described from memory, so that it can be seen to wait while the store is away. */
export async function describeJob(
  name: string,
  job: JobMemory | undefined,
  store: Store,
): Promise<JobInfo | undefined> {
  const status = job?.run?.status ?? job?.status;
  const obstacle = job?.obstacle ?? status?.obstacle;
  const live: JobInfo = {
    name,
    state: job?.fault ? "failed" : obstacle ? "waiting" : "running",
    reason: job?.fault?.message ?? obstacle ?? "",
    batch: status?.batch ?? 0,
    time: status?.time ?? 0,
    keys: status?.summary?.stateKeys ?? 0,
    stateBytes: status?.summary?.stateBytes ?? 0,
    batchRecords: status?.summary?.records ?? 0,
    batchMs: status?.summary?.durationMs ?? 0,
    checkpointBytes: status?.summary?.checkpointBytes ?? 0,
    lagBytes: status?.summary?.lagBytes ?? 0,
    sources: [...(status?.summary?.sources ?? [])],
    records: status?.totals.records ?? 0,
    skippedRecords: status?.totals.skipped ?? 0,
    failedTries: status?.totals.failedTries ?? 0,
    restoredShards: status?.totals.restoredShards ?? 0,
  };
  if (job?.ended || (job?.fault && status)) return live;
  try {
    const fields = (await store.read(name))?.fields;
    const stored = fields && recordOf(fields)?.status;
    if (!stored) return job?.fault && live;
    const fault = job?.fault ?? (stored.state === "failed" ? stored.fault : undefined);
    const { batch = 0, time = 0 } = commitOf(fields) ?? {};
    return { ...live, state: fault ? "failed" : "stopped", reason: fault?.message ?? "", batch, time };
  } catch (error) {
    // One damaged job must not hide the others.
    if (!isKind(error, "corrupt")) throw error;
    return { ...live, state: "failed", reason: toFault(error).message };
  }
}

export async function listJobs(jobs: ReadonlyMap<string, JobMemory>, store: Store): Promise<JobInfo[]> {
  const whileAway = (error: unknown): never[] => {
    if (isKind(error, "unavailable") && jobs.size > 0) return [];
    throw error;
  };
  const names = [...new Set([...jobs.keys(), ...(await store.listJobs().catch(whileAway))])].sort();
  const described = await Promise.all(names.map((name) => describeJob(name, jobs.get(name), store).catch(whileAway)));
  return described.flatMap((info) => info ?? []);
}
