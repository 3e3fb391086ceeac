import { isWithin, shown } from "../shipping/own-files.js";
import { say } from "../terminal.js";
import type { JobPaths } from "./job-paths.js";

const CHANGES_IN_A_ROW = 3;
/** Twice the default interval of batches, in each of which a job may write. */
const SOON_MS = 10_000;

/**
 * A job that hands a path to a package, such as a database's file, may be the one that changes it. It would then be
 * replaced over and over, so a path that keeps changing right after each replacement is given up.
 */
export class OwnWrites {
  private readonly givenUp = new Set<string>();
  private counts = new Map<string, number>();

  includes(path: string): boolean {
    return [...this.givenUp].some((root) => isWithin(path, root));
  }

  /** `afterMs` is how long the job had run when these paths changed. */
  note(saved: readonly string[], { handedOver, code }: JobPaths, afterMs: number): void {
    const data = saved.filter((path) => !code.includes(path));
    const roots = handedOver.filter((root) => data.some((path) => isWithin(path, root)));
    const before = afterMs < SOON_MS ? this.counts : undefined;
    this.counts = new Map(roots.map((root) => [root, (before?.get(root) ?? 0) + 1]));
    for (const [root, count] of this.counts) {
      if (count < CHANGES_IN_A_ROW) continue;
      this.givenUp.add(root);
      say(`${shown(root)} keeps changing, as if the job wrote it. It is no longer watched.`);
    }
  }
}
