import { checkJobName } from "@millrace/shared";

/** In the order that the scripts expect. */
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

/** With the scratch key, in which a claim builds a hash. */
export function allJobKeys(prefix: string, job: string): string[] {
  return [...jobKeys(prefix, job), `${prefix}:{${job}}:scratch`];
}
