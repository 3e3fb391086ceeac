// A rotation can take a log's last lines out of what the source's path selects: the glob `*.log` does not match
// `web.log.1`, and a link's target is rotated in another folder. This file finds them, and keeps them in the listing.
import { basename, dirname, join, relative, sep } from "node:path";
import type { RangeRequest } from "@millrace/shared";
import { birthOf, factsOf, identityOf, linkTargetOf, statIfReadable } from "../files/file-facts.js";
import { filesNear, isNamedAfter } from "../files/nearby-files.js";
import { keysOfEarlierName, keysOfLaterName, nameChange, numberedRotationOf } from "../files/rotated-names.js";
import { tuning } from "../tuning.js";
import type { Listing, WatchedFile } from "./file-watch.js";
import { pushTo } from "./groups.js";
import { matchFiles, type KnownFile, type Matching } from "./match-files.js";
import { folderKey, isUnread, type FilePosition, type TextFilePosition } from "./stored-forms.js";

/** A known file that may just have been rotated, under one of its absolute paths. */
export interface RotatedLog extends KnownFile {
  readonly path: string;
}

export interface FullMatching extends Matching {
  /** The selected files, and the rotated ones that are followed. */
  readonly listing: Listing;
  /** The files that this batch found outside the selection, by path, each with the logs that it is named after. */
  readonly found: ReadonlyMap<string, readonly RotatedLog[]>;
}

/** Like `matchFiles`, but also for the files outside the selection that selected logs were rotated to. */
export function matchWithRotated(selected: Listing, request: RangeRequest<TextFilePosition>): FullMatching {
  const followed: string[] = [];
  for (const position of request.positions.values()) {
    if ("path" in position && position.followed && position.missingSince === undefined) followed.push(position.path);
  }
  const listed = withFiles(aroundMissingFile(selected, request), followed);
  const matching = matchFiles(listed, request);
  const found = searchNear(rotatedLogs(matching, listed, request.time), listed);
  const listing = withFiles(listed, [...found.keys()]);
  return { ...(listing === listed ? matching : matchFiles(listing, request)), listing, found };
}

/**
 * Whether a file that was found outside the selection came after what was last seen of `log`. Older generations are
 * not the job's input. `holder` is the path of the file that now has the log's position, if any has.
 */
export function isLaterGeneration(file: WatchedFile, root: string, log: RotatedLog, holder?: string): boolean {
  const { position } = log;
  const successor = holder === position.path ? undefined : holder;
  const path = join(root, file.path);
  if (nameChange(basename(log.path), basename(path)) !== "rotated" && !position.followed) return false;
  // An inner folder may hold anything, such as the job's own output. It counts only if the log went there.
  const wentThere = successor === undefined ? isUnread(position) : dirname(successor) === dirname(file.path);
  if (dirname(path) !== dirname(log.path) && !wentThere) return false;
  // A slow writer can give an older generation a later modification time, but not a later birth time.
  if (birthOf(file.facts) < birthOf(position)) return false;
  if (file.facts.modified !== position.modified) return file.facts.modified > position.modified;
  if (successor === undefined) return isUnread(position);
  // File times are coarse, so names break the tie: a lower number is newer, and so is a later date.
  const [own, other] = [file.path, successor].map((name) => numberedRotationOf(basename(name)));
  return own && other ? own.number < other.number : file.path > successor;
}

/** A source's path that names one file looks like a missing folder while that file is rotated away. */
function aroundMissingFile(listing: Listing, { positions }: RangeRequest<TextFilePosition>): Listing {
  const root = dirname(listing.root);
  const stats = listing.rootIdentity === undefined ? statIfReadable(root) : undefined;
  const rootIdentity = stats && identityOf(stats);
  return stats && rootIdentity === positions.get(folderKey)?.identity ? { ...listing, root, rootIdentity } : listing;
}

function withFiles(listing: Listing, paths: readonly string[]): Listing {
  const unlisted = paths.filter((path) => !listing.files.has(path));
  if (unlisted.length === 0) return listing;
  const files = new Map(listing.files);
  const identities = new Set(Array.from(files.values(), ({ facts }) => facts.identity));
  for (const path of unlisted) {
    const stats = statIfReadable(join(listing.root, path));
    if (!stats?.isFile() || identities.has(identityOf(stats))) continue;
    const facts = factsOf(stats);
    identities.add(facts.identity);
    files.set(path, { path, facts, changedAt: Math.min(facts.modified, Number(stats.ctimeMs)), followed: true });
  }
  return { ...listing, files };
}

function rotatedLogs({ matches, missing, rewritten }: Matching, { root, files }: Listing, time: number): RotatedLog[] {
  const newPaths = new Set(missing.length === 0 ? [] : matches.flatMap(({ file, known }) => (known ? [] : file.path)));
  const isWorthSearch = ({ path, missingSince }: FilePosition): boolean =>
    missingSince === undefined || newPaths.has(path) || (files.has(path) && time - missingSince <= tuning.rotationMs);
  const replaced = matches.flatMap(({ file, known }) => {
    if (known === undefined) return [];
    const { identity, modified, size } = known.position;
    // Without a fingerprint, or without growth, only the time shows that a file may have been copied and truncated.
    const isSuspect = modified !== file.facts.modified && (isUnread(known.position) || size === file.facts.size);
    return identity !== file.facts.identity || isSuspect ? known : [];
  });
  return [...missing.filter(({ position }) => isWorthSearch(position)), ...rewritten, ...replaced].flatMap((known) => {
    const path = join(root, known.position.path);
    const target = known.position.target ?? linkTargetOf(path);
    return [{ ...known, path }, ...(target === undefined ? [] : [{ ...known, path: target }])];
  });
}

function searchNear(logs: readonly RotatedLog[], { root, files }: Listing): Map<string, RotatedLog[]> {
  const found = new Map<string, RotatedLog[]>();
  const add = (absolute: string, log: RotatedLog): void => {
    const path = relative(root, absolute).replaceAll(sep, "/");
    if (!files.has(path)) pushTo(found, path, log);
  };
  const byFolder = new Map<string, RotatedLog[]>();
  for (const log of logs) {
    pushTo(byFolder, dirname(log.path), log);
    // A link that now leads elsewhere has left its earlier target behind, under the same name.
    const left = log.path === log.position.target && files.has(log.position.path) && statIfReadable(log.path);
    if (left && identityOf(left) === log.position.identity) add(log.path, log);
  }
  for (const [home, logsThere] of byFolder) {
    const byKey = new Map<string, RotatedLog[]>();
    for (const log of logsThere) for (const key of keysOfEarlierName(basename(log.path))) pushTo(byKey, key, log);
    // A name that is in use again is a sure sign of rotation. Files that only vanish are common, and must stay cheap.
    const isRotation = logsThere.some(({ position }) => files.has(position.path));
    for (const { folder, name } of filesNear(home, isRotation ? Infinity : tuning.searchedFolderBytes)) {
      if (/\.(bz2|xz|zst|zip|lz4)$/.test(name)) continue;
      for (const log of new Set(keysOfLaterName(name).flatMap((key) => byKey.get(key) ?? []))) {
        if (isNamedAfter(join(folder, name), log.path)) add(join(folder, name), log);
      }
    }
  }
  return found;
}
