import { basename, dirname, join, parse } from "node:path";
import { birthOf, factsOf, linkTargetOf, statIfReadable, type FileFacts } from "../files/file-facts.js";
import { filesNear, isNamedAfter } from "../files/nearby-files.js";
import { rotationsOf, withoutCompression } from "../files/rotated-names.js";
import { openRotated, type LogFile } from "./log-file.js";
import type { Bookmark } from "./tail-position.js";

export interface Neighbour extends FileFacts {
  readonly path: string;
  /** Epoch milliseconds, or 0 where the file system does not say. */
  readonly born: number;
  readonly isCompressed: boolean;
  /** Whether its name starts like the log's, so that it may be a copy. */
  readonly isNamedAlike: boolean;
  /** What follows the log's name, for a name such as `app.log.1`, `app.log-20260131` or `app.2026-01-31.log`. */
  readonly suffix: string | undefined;
}

/**
 * The other files in a log's folder, and its rotated files in the folders directly inside, oldest first. For a link,
 * the files beside its target count too.
 */
export function neighboursOf(path: string): Neighbour[] {
  const neighbours = new Map<string, Neighbour>();
  const target = linkTargetOf(path);
  for (const log of target === undefined ? [path] : [path, target]) {
    for (const { folder, name } of filesNear(dirname(log))) {
      const other = join(folder, name);
      if (other === path || other === target || neighbours.get(other)?.suffix !== undefined) continue;
      if (folder !== dirname(log) && !isNamedAfter(other, log)) continue;
      const stats = linkTargetOf(other) === undefined ? statIfReadable(other) : undefined;
      if (!stats?.isFile()) continue;
      const facts = factsOf(stats);
      neighbours.set(other, {
        ...facts,
        path: other,
        born: birthOf(facts),
        isCompressed: withoutCompression(name) !== name,
        isNamedAlike: name.startsWith(parse(log).name) || neighbours.get(other)?.isNamedAlike === true,
        suffix: rotationsOf(name).find((rotation) => rotation.log === basename(log))?.suffix,
      });
    }
  }
  // While a file is being compressed, the plain one is the complete one.
  return [...neighbours.values()]
    .filter((file) => !file.isCompressed || !neighbours.has(withoutCompression(file.path)))
    .sort(byAge);
}

/** Whether two listings show the log's relatives under the same names. */
export function sameNames(before: readonly Neighbour[], after: readonly Neighbour[]): boolean {
  const namesOf = (neighbours: readonly Neighbour[]): string =>
    neighbours
      .flatMap(({ isNamedAlike, identity, path }) => (isNamedAlike ? `${identity} ${path}` : []))
      .sort()
      .join("\n");
  return namesOf(before) === namesOf(after);
}

/** Opens the file that a bookmark is in: the same file under another name, or else the newest copy of it. */
export function findRotated(
  bookmark: Bookmark,
  neighbours: readonly Neighbour[],
): { file: LogFile; neighbour: Neighbour } | undefined {
  const renamed = neighbours.filter(({ identity }) => identity === bookmark.identity);
  // A copy cannot be older than the last write that was seen. At offset 0 every file would match, so none is taken.
  const copies = neighbours.filter(
    ({ modified, isNamedAlike }) => bookmark.offset > 0 && modified >= Math.floor(bookmark.modified) && isNamedAlike,
  );
  // Compressed files come oldest first. They may be later generations that only start with the same lines.
  const plainCopies = copies.filter(({ isCompressed }) => !isCompressed).reverse();
  for (const neighbour of [...renamed, ...plainCopies, ...copies.filter(({ path }) => path.endsWith(".gz"))]) {
    if (neighbour.size < bookmark.offset && !neighbour.isCompressed) continue;
    const file = openRotated(neighbour.path, (opened) => matchesBookmark(opened, bookmark));
    if (file) return { file, neighbour };
  }
  return undefined;
}

export function matchesBookmark(file: LogFile, { offset, fingerprint }: Bookmark): boolean {
  return file.fingerprint(0, offset) === fingerprint;
}

/** The rotated files that came after a given one, or after a time: whole generations that nobody has read. */
export function rotatedAfter(last: Neighbour | number, neighbours: readonly Neighbour[]): Neighbour[] {
  const later = neighbours.filter((other) => {
    if (other.suffix === undefined) return false;
    if (typeof last === "number") return other.modified > last && (other.born === 0 || other.born >= last);
    // A compressed file's times may be those of its compression, so its name decides.
    if (last.suffix !== undefined && (other.isCompressed || last.isCompressed)) return byName(other, last) > 0;
    // A slow writer can give an older generation a later modification time, but not a later birth time.
    return byAge(other, last) > 0 && (other.born === 0 || last.isCompressed || other.born >= last.born);
  });
  return later.some(({ isCompressed }) => isCompressed) ? later.sort(byName) : later;
}

/**
 * Whether `rotatedAfter(last)` can be trusted about a file. logrotate and gzip give a compressed file the time of its
 * text. Without that, and without a name to compare with, it may be a generation that was read long ago.
 */
export function isSurelyLater(file: Neighbour, last: Neighbour | number): boolean {
  return !file.isCompressed || file.modified < file.born || (typeof last !== "number" && last.suffix !== undefined);
}

/** File times are coarse, so names break ties. */
function byAge(a: Neighbour, b: Neighbour): number {
  return a.modified - b.modified || byName(a, b);
}

/** A higher generation number is older, and a later date is newer. */
function byName(a: Neighbour, b: Neighbour): number {
  const [first, second] = [a.suffix ?? "", b.suffix ?? ""];
  const numbered = /^\d{1,3}$/.test(first) && /^\d{1,3}$/.test(second);
  return numbered ? Number(second) - Number(first) : first.localeCompare(second, "en", { numeric: true });
}
