import { basename, join } from "node:path";
import { isNamedAfter } from "../files/nearby-files.js";
import { keysOfEarlierName, keysOfLaterName, nameChange, type NameChange } from "../files/rotated-names.js";
import type { BatchFile } from "./batch-file.js";
import { pushTo } from "./groups.js";
import type { FilePosition } from "./stored-forms.js";

/** A file, present or gone, from which a rotation may have made others. */
export interface Log {
  /** Unset for a file without a stored position. */
  readonly key: string | undefined;
  readonly position: FilePosition;
  /** Whether the listing has a file that continues the position. */
  readonly isPresent: boolean;
  /** That file, if the batch has work to do on it. */
  readonly file?: BatchFile;
}

/** A file whose name says that it may have been made from a log. */
export interface Relation {
  readonly file: BatchFile;
  readonly log: Log;
  readonly change: NameChange;
}

/** Pairs files with the logs that they are named after. `logs` is not asked for if no name is that of a rotated file. */
export function relationsOf(files: readonly BatchFile[], logs: () => Iterable<Log>, root: string): Relation[] {
  const byKey = new Map<string, BatchFile[]>();
  for (const file of files) for (const key of keysOfLaterName(basename(file.file.path))) pushTo(byKey, key, file);
  if (byKey.size === 0) return [];

  const relations: Relation[] = [];
  for (const log of logs()) {
    const { path, target } = log.position;
    for (const earlier of target === undefined ? [path] : [path, target]) {
      const name = basename(earlier);
      const named = keysOfEarlierName(name).flatMap((key) => byKey.get(key) ?? []);
      for (const file of named.length > 1 ? new Set(named) : named) {
        const change = file === log.file ? undefined : nameChange(name, basename(file.file.path));
        // Numbered files that are all present are simply different files, and there may be very many pairs of them.
        if (change === undefined || (change === "renumbered" && log.file && log.key === undefined)) continue;
        if (isNamedAfter(join(root, file.file.path), earlier === path ? join(root, path) : earlier)) {
          relations.push({ file, log, change });
        }
      }
    }
  }
  return relations;
}
