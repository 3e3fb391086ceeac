import { basename, join } from "node:path";
import { pieceName } from "@millrace/checkpoint";
import { formatBytes, limits, messageOf, MillraceError } from "@millrace/shared";
import { stop } from "esbuild";
import type { BundledJob } from "../bundle/bundle-job.js";
import { behindLinks, bytesOf, ownGroups, packageGroup, type FoundGroup } from "./file-set.js";
import { listedPath, type Listing } from "./listing.js";
import { nativePackages, unbuiltPackages } from "./native-packages.js";
import { OwnFiles, shown } from "./own-files.js";
import { readManifest } from "./packages.js";
import { readPieces } from "./pieces.js";

const NAMES_SHOWN = 5;

/** The files that go to the cluster with a job. */
export interface Shipment {
  readonly listing: Listing;
  /** Such as `2 packages and rates.json (1.2 MiB)`. */
  readonly summary: string;
  /** What is not shipped, although the job may need it. */
  readonly notices: readonly string[];
  /** Reads these pieces from the client's disk again. */
  read(names: readonly string[]): Iterable<Buffer>;
}

/** Finds the job's files, checks them against the limits, and hashes them. */
export async function gatherShipment(
  job: BundledJob,
  params: readonly string[],
  included: readonly string[],
): Promise<Shipment> {
  const { packages } = job;
  const own = new OwnFiles(job, params);
  try {
    await own.choose(included).finally(stop);
    const packageGroups = [...packages.members.keys()].sort().map((folder) => packageGroup(folder, own.heldBack));
    const groups = [...packageGroups, ...ownGroups(own.files, packages, packageGroups)];
    checkLimits(groups);
    const listing: Listing = {
      groups: groups.map(({ folder, files }) => ({
        folder: listedPath(folder),
        files,
        pieces: Array.from(readPieces(folder, files), pieceName),
      })),
      links: [...packages.links].map(([path, target]) => [listedPath(path), listedPath(target)]),
      folders: [...own.folders].map((folder) => listedPath(behindLinks(folder, packages))),
      natives: nativePackages(packages, groups),
    };
    const notices = [
      ...own.notices,
      ...secretsNotice([...own.heldBack].filter((path) => !own.files.has(path))),
      ...unbuiltPackages(packages, packageGroups).map(
        (name) =>
          `${name} has no binary, as happens when install scripts are turned off. If the job needs it, run \`npm rebuild ${name}\`.`,
      ),
    ];
    return {
      listing,
      summary: summaryOf(groups),
      notices,
      read: (names) => readAgain(groups, listing, new Set(names)),
    };
  } catch (error) {
    throw error instanceof MillraceError ? error : unreadable(error);
  }
}

function* readAgain(groups: readonly FoundGroup[], listing: Listing, wanted: Set<string>): Generator<Buffer> {
  try {
    for (const [index, { folder, files }] of groups.entries()) {
      const { pieces } = listing.groups[index]!;
      if (!pieces.some((name) => wanted.has(name))) continue;
      let count = 0;
      for (const piece of readPieces(folder, files)) {
        const name = pieces[count++]!;
        if (!wanted.delete(name)) continue;
        if (pieceName(piece) !== name) throw new Error(`a file in ${folder} changed meanwhile`);
        yield piece;
      }
    }
  } catch (error) {
    throw unreadable(error);
  }
}

function checkLimits(groups: readonly FoundGroup[]): void {
  const measures = [
    { of: bytesOf, limit: limits.shippedBytes, format: formatBytes },
    {
      of: (some: readonly FoundGroup[]) => some.flatMap(({ files }) => files).length,
      limit: limits.shippedFiles,
      format: (count: number) => `${count} files`,
    },
  ];
  for (const { of, limit, format } of measures) {
    if (of(groups) <= limit) continue;
    const largest = groups.map((group) => ({ group, size: of([group]) })).sort((a, b) => b.size - a.size);
    const lines = largest.slice(0, NAMES_SHOWN).map(({ group, size }) => `  ${nameOf(group)}: ${format(size)}\n`);
    throw new MillraceError(
      "job",
      `The job's packages and files come to ${format(of(groups))}, and the limit is ${format(limit)}. The largest are:\n` +
        `${lines.join("")}Use a smaller package, or put large data where every executor can read it, and give its path as a parameter.`,
    );
  }
}

function nameOf({ folder, files, isPackage }: FoundGroup): string {
  if (isPackage) return readManifest(folder)?.name ?? basename(folder);
  return shown(files.length === 1 ? join(folder, files[0]![0]) : folder);
}

function summaryOf(groups: readonly FoundGroup[]): string {
  const count = groups.filter(({ isPackage }) => isPackage).length;
  const own = groups.flatMap(({ folder, files, isPackage }) =>
    isPackage ? [] : files.map(([name]) => join(folder, name)),
  );
  const parts = [count > 0 && `${count} ${count === 1 ? "package" : "packages"}`, own.length > 0 && listOf(own)];
  return `${parts.filter(Boolean).join(" and ")} (${formatBytes(bytesOf(groups))})`;
}

function secretsNotice(paths: readonly string[]): string[] {
  if (paths.length === 0) return [];
  return [
    `Not shipped, in case of secrets: ${listOf(paths)}. To put such a file in the store and on every executor, name it with --include.`,
  ];
}

function listOf(paths: readonly string[]): string {
  const more = paths.length > NAMES_SHOWN ? ` and ${paths.length - NAMES_SHOWN} more` : "";
  return paths.slice(0, NAMES_SHOWN).map(shown).join(", ") + more;
}

function unreadable(cause: unknown): MillraceError {
  return new MillraceError(
    "job",
    `The job's files cannot be read: ${messageOf(cause)}. Mend that, and submit the job again.`,
    { cause },
  );
}
