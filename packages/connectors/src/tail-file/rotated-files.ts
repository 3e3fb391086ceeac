import { basename, dirname, join, parse } from "node:path";
import { factsOf, statIfPresent, type FileFacts } from "../files/file-facts.js";
import { listFolder } from "../files/list-folder.js";
import { OpenFile } from "../files/open-file.js";
import type { Bookmark } from "./tail-position.js";

export interface Neighbour extends FileFacts {
  readonly path: string;
  /** Epoch milliseconds, or 0 where the file system does not say. */
  readonly born: number;
  /** What follows the log's name, for a name such as `app.log.1`, `app.log-20260131` or `app.2026-01-31.log`. */
  readonly suffix: string | undefined;
}

/** The other files in a log's folder, oldest first. */
export function neighboursOf(log: string): Neighbour[] {
  const neighbours: Neighbour[] = [];
  for (const entry of listFolder(dirname(log))) {
    if (!entry.isFile() || entry.name === basename(log)) continue;
    const path = join(dirname(log), entry.name);
    const stats = statIfPresent(path);
    if (stats === undefined) continue;
    const born = Number(stats.birthtimeNs / 1000n) / 1000;
    neighbours.push({ ...factsOf(stats), path, born, suffix: rotationSuffix(log, entry.name) });
  }
  return neighbours.sort(byAge);
}

/** Opens the file that a bookmark is in: the same file under another name, or else the newest copy of it. */
export function findRotated(
  log: string,
  bookmark: Bookmark,
  neighbours: readonly Neighbour[],
): { file: OpenFile; neighbour: Neighbour } | undefined {
  const renamed = neighbours.filter(({ identity }) => identity === bookmark.identity);
  // A copy cannot be older than the last write that was seen. At offset 0 every file would match, so none is taken.
  const copies = neighbours.filter(
    ({ path, modified }) =>
      bookmark.offset > 0 && modified >= Math.floor(bookmark.modified) && basename(path).startsWith(parse(log).name),
  );
  for (const neighbour of [...renamed, ...copies.reverse()]) {
    if (neighbour.size < bookmark.offset) continue;
    const file = OpenFile.openIf(neighbour.path, (opened) => matchesBookmark(opened, bookmark));
    if (file) return { file, neighbour };
  }
  return undefined;
}

export function matchesBookmark(file: OpenFile, { offset, fingerprint }: Bookmark): boolean {
  return file.fingerprint(0, offset) === fingerprint;
}

/** The rotated files that came after a given one, or after a time: whole generations that nobody has read. */
export function rotatedAfter(last: Neighbour | number, neighbours: readonly Neighbour[]): Neighbour[] {
  const born = typeof last === "number" ? last : last.born;
  return neighbours.filter(
    (other) =>
      other.suffix !== undefined &&
      (typeof last === "number" ? other.modified > last : byAge(other, last) > 0) &&
      // A slow writer can give an older generation a later modification time, but not a later birth time.
      (other.born === 0 || other.born >= born),
  );
}

function rotationSuffix(log: string, name: string): string | undefined {
  const { base, name: stem, ext } = parse(log);
  const bare = name.replace(/\.(gz|bz2|xz|zst|zip)$/, "");
  let suffix = "";
  if (bare.startsWith(base)) suffix = bare.slice(base.length);
  else if (bare.startsWith(stem) && bare.endsWith(ext)) {
    suffix = bare.slice(stem.length, bare.length - ext.length);
    // `worker-2.log` is more likely another process's log than a generation of `worker.log`.
    if (/^[-_]\d{1,5}$/.test(suffix)) return undefined;
  }
  return /^[._-]\d[\d._T-]*$/.test(suffix) ? suffix.slice(1) : undefined;
}

/** File times are coarse, so names break ties: a higher generation number is older, and a later date is newer. */
function byAge(a: Neighbour, b: Neighbour): number {
  const [first, second] = [a.suffix ?? "", b.suffix ?? ""];
  const numbered = /^\d{1,3}$/.test(first) && /^\d{1,3}$/.test(second);
  return a.modified - b.modified || (numbered ? Number(second) - Number(first) : first.localeCompare(second));
}
