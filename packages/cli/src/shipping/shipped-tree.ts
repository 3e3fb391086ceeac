import { readFileSync, statSync } from "node:fs";
import { normalize } from "node:path";
import { listedPath, type Listing } from "./listing.js";
import { kindOf } from "./packages.js";

/**
 * A job's files in this machine's cache. Each method takes a path of the client's, and gives the copy to use in its
 * place, or `undefined` to use the path as it is.
 */
export class ShippedTree {
  /** The originals that have been compared with their copies, each with its modification time then. */
  private readonly compared = new Map<string, number>();

  constructor(
    readonly root: string,
    private readonly listing: Pick<Listing, "folders">,
  ) {}

  copyOf(path: string): string {
    return path.startsWith(this.root) ? path : this.root + listedPath(path) + (path.endsWith("/") ? "/" : "");
  }

  toRead(path: string): string | undefined {
    const copy = this.wholeCopyOf(path);
    if (copy && this.hasChanged(path, copy))
      warn(
        `${path} has changed since the job was submitted. The job reads it as it was. To use it, submit the job again.`,
      );
    return copy;
  }

  toProbe(path: string): string | undefined {
    return this.wholeCopyOf(path) ?? (kindOf(path) || !kindOf(this.copyOf(path)) ? undefined : this.copyOf(path));
  }

  /** The callee may write, and a write to the copy would be lost. So the original comes first, where there is one. */
  toPass(path: string): string | undefined {
    const copy = this.wholeCopyOf(path);
    if (!copy || !kindOf(path)) return copy;
    if (this.hasChanged(path, copy))
      warn(
        `${path} on this machine differs from the file that was submitted, and the job uses this machine's. ` +
          `To always read the submitted one, name it with require.resolve().`,
      );
    return undefined;
  }

  /** A folder of which only some files were shipped would give a wrong listing. */
  private wholeCopyOf(path: string): string | undefined {
    const copy = this.copyOf(path);
    const kind = copy === path ? undefined : kindOf(copy);
    if (kind !== "folder") return kind && copy;
    const listed = `${listedPath(normalize(path))}/`;
    return this.listing.folders.some((folder) => listed.startsWith(`${folder}/`)) ? copy : undefined;
  }

  /** It tells of each file's change only once. */
  private hasChanged(path: string, copy: string): boolean {
    const last = this.compared.get(path);
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats?.isFile() || last === Infinity || last === stats.mtimeMs) return false;
      const changed = stats.size !== statSync(copy).size || !readFileSync(path).equals(readFileSync(copy));
      this.compared.set(path, changed ? Infinity : stats.mtimeMs);
      return changed;
    } catch {
      return false;
    }
  }
}

/** It goes where the job's own output does, and so shows in `millrace logs`. */
function warn(text: string): void {
  process.stderr.write(`Warning: ${text}\n`);
}
