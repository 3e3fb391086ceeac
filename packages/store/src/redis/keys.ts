import { checkJobName } from "@millrace/shared";

/** The keys of one job, in the order that the Lua scripts expect. */
export type JobKeys = [head: string, fields: string, named: string, blobs: string, pins: string];

export function storeKey(prefix: string): string {
  return `${prefix}:store`;
}

export function jobListKey(prefix: string): string {
  return `${prefix}:jobs`;
}

/** The braces put all keys of a job in one slot of a Cluster, where one script can reach them. */
export function jobKeys(prefix: string, job: string): JobKeys {
  checkJobName(job);
  const base = `${prefix}:{${job}}`;
  return [`${base}:head`, `${base}:fields`, `${base}:named`, `${base}:blobs`, `${base}:pins`];
}

/** The job's keys, followed by the scratch key in which `claim.lua` builds a new hash. */
export function allJobKeys(prefix: string, job: string): string[] {
  return [...jobKeys(prefix, job), `${prefix}:{${job}}:scratch`];
}
