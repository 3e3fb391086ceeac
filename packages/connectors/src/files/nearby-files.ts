import { basename, dirname, join } from "node:path";
import { statIfPresent, statIfReadable } from "./file-facts.js";
import { listFolder } from "./list-folder.js";
import { nameChange } from "./rotated-names.js";

export interface NearbyFile {
  readonly folder: string;
  readonly name: string;
}

/**
 * The names in a folder and in the folders directly inside it, which is where a rotated log usually ends up. A folder
 * is left out if it cannot be read, or if its own size on disk is over `maxFolderBytes`, which means many entries.
 */
export function* filesNear(folder: string, maxFolderBytes = Infinity, descend = true): Generator<NearbyFile> {
  let entries;
  try {
    entries = (statIfPresent(folder)?.size ?? 0) > maxFolderBytes ? [] : listFolder(folder);
  } catch {
    return;
  }
  for (const entry of entries) {
    if (!entry.isDirectory()) yield { folder, name: entry.name };
    if (descend && !entry.isFile()) yield* filesNear(join(folder, entry.name), maxFolderBytes, false);
  }
}

/** Whether a rotation could have moved, copied or compressed the file at `earlier` to `later`. Both are absolute. */
export function isNamedAfter(later: string, earlier: string): boolean {
  const change = nameChange(basename(earlier), basename(later));
  if (dirname(later) === dirname(earlier)) return change !== undefined;
  // logrotate's `olddir` is another folder. But a folder that has its own log of this name has its own rotations.
  return change === "rotated" && statIfReadable(join(dirname(later), basename(earlier))) === undefined;
}
