import { join } from "node:path";
import type { RangeRequest } from "@millrace/shared";
import { OpenFile } from "../files/open-file.js";
import { checkVersion } from "../stored-version.js";
import { tuning } from "../tuning.js";
import { sameFacts, type Listing, type WatchedFile } from "./file-watch.js";
import { pushTo } from "./groups.js";
import { isFullyRead, type FilePosition, type TextFilePosition } from "./stored-forms.js";

export interface KnownFile {
  readonly key: string;
  readonly position: FilePosition;
}

export interface Match {
  readonly file: WatchedFile;
  /** Unset for a file that has never been read. */
  readonly known?: KnownFile;
}

export interface Matching {
  /** The files that are new, moved, changed or not fully read. */
  readonly matches: readonly Match[];
  /** Positions whose file is not in the listing. One that is already marked as missing is left out until it expires. */
  readonly missing: readonly KnownFile[];
  /** Positions whose file is still there, but no longer starts with what was read. */
  readonly rewritten: readonly KnownFile[];
  /** Files that changed between the listing and a look at their content. They wait for the next batch. */
  readonly unsure: readonly WatchedFile[];
}

/**
 * Decides which listed file is which known one. A file continues a position if it still starts with the bytes that
 * were read, and has either the same identity (it was renamed) or, failing that, the same path (it was copied,
 * remounted or saved by an editor). Equal content alone means nothing: two files may well have the same lines.
 */
export function matchFiles(listing: Listing, { positions, time }: RangeRequest<TextFilePosition>): Matching {
  const matches: Match[] = [];
  const rewritten: KnownFile[] = [];
  const unsure: WatchedFile[] = [];
  const unchanged: WatchedFile[] = [];
  const truncated: KnownFile[] = [];
  const unplaced = new Set<KnownFile>();
  let identities: Set<string> | undefined;

  for (const [key, position] of positions) {
    checkVersion("textFileStream", position);
    if (!("path" in position)) continue;
    if (position.truncated) {
      truncated.push({ key, position });
      continue;
    }
    const file = listing.files.get(position.path);
    // Where files are deleted once they are read, a day's worth of such positions builds up, so skip them cheaply.
    if (file === undefined && position.missingSince !== undefined && time - position.missingSince <= tuning.forgetMs) {
      identities ??= new Set(Array.from(listing.files.values(), ({ facts }) => facts.identity));
      if (!identities.has(position.identity)) continue;
    }
    if (file === undefined || !sameFacts(file.facts, position)) {
      unplaced.add({ key, position });
      continue;
    }
    unchanged.push(file);
    const isOutdated = position.missingSince !== undefined || position.followed !== file.followed;
    if (isOutdated || !isFullyRead(position)) matches.push({ file, known: { key, position } });
  }
  if (unchanged.length === listing.files.size)
    return { matches, missing: [...unplaced, ...truncated], rewritten, unsure };

  const placed = new Set(unchanged);
  const pair = (sameIdentity: boolean): void => {
    const candidates = groupBy(unplaced, ({ position }) => (sameIdentity ? position.identity : position.path));
    if (candidates.size === 0) return;
    for (const file of listing.files.values()) {
      if (placed.has(file)) continue;
      for (const known of candidates.get(sameIdentity ? file.facts.identity : file.path) ?? []) {
        if (!unplaced.has(known) || (!sameIdentity && wasDeliveredAgain(file, known.position))) continue;
        const verdict = compare(join(listing.root, file.path), file, known.position);
        if (verdict === "differs") {
          if (sameIdentity && known.position.path === file.path && unplaced.delete(known)) rewritten.push(known);
          continue;
        }
        if (verdict === "continues") matches.push({ file, known });
        else unsure.push(file);
        unplaced.delete(known);
        placed.add(file);
        break;
      }
    }
  };
  pair(true);
  pair(false);
  for (const file of listing.files.values()) if (!placed.has(file)) matches.push({ file });
  return { matches, missing: [...unplaced, ...truncated], rewritten, unsure };
}

/**
 * Whether a batch saw this name deleted, and it was then written anew. That is new input even if its lines are equal.
 */
function wasDeliveredAgain(file: WatchedFile, position: FilePosition): boolean {
  // Some ways of copying keep the time only to the second.
  const sameTime = Math.floor(file.facts.modified / 1000) === Math.floor(position.modified / 1000);
  const keptTime = file.facts.modified === position.modified || (sameTime && file.facts.modified % 1000 === 0);
  return position.missingSince !== undefined && !keptTime;
}

function compare(path: string, listed: WatchedFile, position: FilePosition): "continues" | "differs" | "unsure" {
  if (position.offset === 0) return "continues";
  const file = OpenFile.openIf(path, (opened) => opened.facts().identity === listed.facts.identity);
  if (file === undefined) return "unsure";
  try {
    return file.fingerprint(0, position.offset) === position.fingerprint ? "continues" : "differs";
  } finally {
    file.close();
  }
}

function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) pushTo(groups, keyOf(item), item);
  return groups;
}
