import { randomUUID } from "node:crypto";
import { constants, copyFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { messageOf } from "@millrace/shared";

/**
 * An add-on of the older kind registers itself only the first time that a process loads its file, so it fails in the
 * thread of a second job, and in a thread that restarts. This makes the thread load a copy of the file in that case.
 */
export function allowAddOnsInEveryThread(): void {
  const dlopen = process.dlopen.bind(process);
  process.dlopen = (module, path, ...flags) => {
    try {
      dlopen(module, path, ...flags);
    } catch (error) {
      if (!messageOf(error).includes("did not self-register")) throw error;
      const copy = copyOf(path);
      try {
        dlopen(module, copy, ...flags);
      } finally {
        rmSync(copy, { force: true });
      }
    }
  };
}

/** Beside the original it finds the libraries that came with it, and is on a mount that allows code. */
function copyOf(path: string): string {
  const copyTo = (folder: string): string => {
    const copy = join(folder, `.millrace-add-on-${randomUUID()}`);
    copyFileSync(path, copy, constants.COPYFILE_EXCL);
    return copy;
  };
  try {
    return copyTo(dirname(path));
  } catch {
    return copyTo(tmpdir());
  }
}
