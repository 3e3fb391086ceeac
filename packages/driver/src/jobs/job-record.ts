import type { Fault, JobSpec } from "@millrace/shared";

/** The manifest's `status` field: what the job should be doing, whichever driver leads. */
export type StoredStatus =
  { readonly state: "running" | "stopped" } | { readonly state: "failed"; readonly fault: Fault };

export function statusField(status: StoredStatus): [string, string] {
  return ["status", JSON.stringify(status)];
}

export function specField(spec: JobSpec): [string, string] {
  return ["job", JSON.stringify(spec)];
}

/** `undefined` for a job whose first start never got as far as recording it. */
export function recordOf(fields: ReadonlyMap<string, string>): { spec: JobSpec; status: StoredStatus } | undefined {
  const [spec, status] = [fields.get("job"), fields.get("status")];
  if (spec === undefined || status === undefined) return undefined;
  return { spec: JSON.parse(spec) as JobSpec, status: JSON.parse(status) as StoredStatus };
}
