import { identityOf, statIfPresent } from "../files/file-facts.js";
import { neighboursOf } from "./rotated-files.js";
import type { TailPosition } from "./tail-position.js";

/** Whether the position is in this log, or in one of its rotated files. */
export function recognizesLog(log: string, position: TailPosition | undefined): boolean {
  const stats = statIfPresent(log);
  const identities = neighboursOf(log).flatMap(({ identity, suffix }) => (suffix === undefined ? [] : identity));
  if (stats) identities.push(identityOf(stats));
  return position?.files.some(({ identity }) => identities.includes(identity)) ?? false;
}
