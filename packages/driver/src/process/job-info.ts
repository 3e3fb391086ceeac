import { commitOf } from "@millrace/checkpoint";
import type { ExecutorInfo, JobInfo } from "@millrace/runtime/rpc";
import { isKind, toFault } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { recordOf } from "../jobs/job-record.js";
import type { JobEntry } from "./job-entry.js";
import type { Leader } from "./leader.js";

/** What the leader knows of a job without asking the store. */
export function jobInfoFromMemory(name: string, job: JobEntry | undefined): JobInfo {
  const status = job?.run?.status ?? job?.status;
  const obstacle = job?.obstacle ?? job?.run?.obstacle ?? status?.obstacle;
  return {
    name,
    state: job?.fault ? "failed" : !job?.ended ? "stopped" : obstacle ? "waiting" : "running",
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
    failedTries: status?.totals.failedAttempts ?? 0,
    restoredShards: status?.totals.restoredShards ?? 0,
  };
}

/**
 * Describes a job, or returns `undefined` if there is none. A running job is described without asking the store, so
 * that its status is available during an outage.
 */
export async function describeJob(name: string, job: JobEntry | undefined, store: Store): Promise<JobInfo | undefined> {
  const live = jobInfoFromMemory(name, job);
  if (job?.ended || (job?.fault && job.status)) return live;
  try {
    const fields = (await store.read(name))?.fields;
    const record = fields && recordOf(fields);
    if (!record) return job?.fault && live;
    const stored = record.status;
    const fault = job?.fault ?? (stored.state === "failed" ? stored.fault : undefined);
    const { batch = 0, time = 0 } = commitOf(fields) ?? {};
    // The store says that the job runs, but it does not run here yet, or any more. So the leader is changing.
    if (!fault && stored.state === "running" && record.spec.bundle)
      return { ...live, state: "waiting", reason: "A driver is about to resume it.", batch, time };
    return { ...live, state: fault ? "failed" : "stopped", reason: fault?.message ?? "", batch, time };
  } catch (error) {
    // One damaged job must not hide the others.
    if (!isKind(error, "corrupt")) throw error;
    return { ...live, state: "failed", reason: toFault(error).message };
  }
}

export async function listJobs(jobs: ReadonlyMap<string, JobEntry>, store: Store): Promise<JobInfo[]> {
  const whileAway = (error: unknown): never[] => {
    if (isKind(error, "unavailable") && jobs.size > 0) return [];
    throw error;
  };
  const names = [...new Set([...jobs.keys(), ...(await store.listJobs().catch(whileAway))])].sort();
  const described = await Promise.all(names.map((name) => describeJob(name, jobs.get(name), store).catch(whileAway)));
  return described.flatMap((info) => info ?? []);
}

export function listExecutors({ jobs, executors }: Leader): ExecutorInfo[] {
  const owners = [...jobs.values()].flatMap(({ run }) => run?.status?.owners ?? []);
  return executors.members.map(({ id, address, hostname, pid, draining }) => ({
    ...{ id, address, hostname, pid, draining },
    shards: owners.filter((owner) => owner === id).length,
  }));
}
