import { MillraceError, type Fault, type JobSpec } from "@millrace/shared";

/** The manifest's `status` field: what the job should be doing, whichever driver leads. */
export type StoredStatus =
  { readonly state: "running" | "stopped" } | { readonly state: "failed"; readonly fault: Fault };

export function statusField(status: StoredStatus): [string, string] {
  return ["status", JSON.stringify(status)];
}

export function specField(spec: JobSpec): [string, string] {
  return ["job", JSON.stringify(spec)];
}

export function noSuchJob(name: string, store: string): MillraceError {
  return new MillraceError("usage", `There is no job "${name}" in ${store}. \`millrace jobs\` lists them.`);
}

/** For a job that is known to have run, and of which the store has no record. */
export function checkpointGone(job: string, store: string, missing = "every shard is"): MillraceError {
  return new MillraceError(
    "corrupt",
    `The checkpoint of job "${job}" is gone from ${store}: ${missing} missing. ` +
      `Restore the store from a backup, or submit the job again to start it anew.`,
  );
}

/** The job's code and status. A job has none if its first start failed before it could write them. */
export function recordOf(fields: ReadonlyMap<string, string>): { spec: JobSpec; status: StoredStatus } | undefined {
  const [spec, status] = [fields.get("job"), fields.get("status")];
  if (spec === undefined || status === undefined) return undefined;
  return { spec: JSON.parse(spec) as JobSpec, status: JSON.parse(status) as StoredStatus };
}
