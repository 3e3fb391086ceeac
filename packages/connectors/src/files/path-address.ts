import { normalize } from "node:path";

/** A path as the `address` of a source or a sink. A relative one stays so, because a job's folder may move. */
export function pathAddress(path: string): string {
  return normalize(path).replace(/(?<=.)[\\/]$/, "");
}
