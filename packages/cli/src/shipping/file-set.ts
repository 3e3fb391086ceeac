import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import type { ListedFile } from "./listing.js";
import type { PackageSet } from "./package-set.js";
import { installedPackageOf, kindOf } from "./packages.js";
import { mayHoldSecrets } from "./secrets.js";

/** Files on the client that become one `FileGroup`. */
export interface FoundGroup {
  readonly folder: string;
  readonly files: readonly ListedFile[];
  readonly isPackage: boolean;
}

/** What compiling an add-on leaves behind, which is often larger than the rest of its package. */
const BUILD_LEFTOVER = /[\\/]build[\\/](Release|Debug)[\\/](obj|obj\.target|\.deps|[^\\/]+\.a)$/;
/** A file of the job's own from this size on is a group by itself, so that editing another does not send it again. */
const OWN_GROUP_BYTES = 64 * 1024;

/** The files in a folder and below it, in a fixed order. It follows links, and leaves out what `skip` holds for. */
export function* filesUnder(folder: string, skip: (path: string) => boolean, above: string[] = []): Generator<string> {
  const real = realpathSync(folder);
  if (above.includes(real)) return;
  for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    const kind = entry.isFile() ? "file" : kindOf(path);
    if (!kind || entry.name === "node_modules" || skip(path)) continue;
    if (entry.isSymbolicLink() && skip(realpathSync(path))) continue;
    if (kind === "file") yield path;
    else yield* filesUnder(path, skip, [...above, real]);
  }
}

/** `heldBack` gets each file of a workspace's package that is left out because it may hold secrets. */
export function packageGroup(folder: string, heldBack: Set<string>): FoundGroup {
  const origin = installedPackageOf(folder) === folder ? "registry" : "own";
  const skip = (path: string): boolean => {
    if (!path.startsWith(folder + sep) || BUILD_LEFTOVER.test(path)) return true;
    if (!mayHoldSecrets(path, origin)) return false;
    if (origin === "own" && !basename(path).startsWith(".")) heldBack.add(path);
    return true;
  };
  return { folder, files: [...filesUnder(folder, skip)].map((path) => listedFile(folder, path)), isPackage: true };
}

/** Groups the job's own files, apart from those that `packageGroups` have already. */
export function ownGroups(
  paths: Iterable<string>,
  packages: PackageSet,
  packageGroups: readonly FoundGroup[],
): FoundGroup[] {
  const taken = new Set(packageGroups.flatMap(({ folder, files }) => files.map(([name]) => join(folder, name))));
  const groups = new Map<string, FoundGroup & { files: ListedFile[] }>();
  for (const path of [...new Set([...paths].map((path) => behindLinks(path, packages)))].sort()) {
    if (taken.has(path)) continue;
    const folder = dirname(path);
    const file = listedFile(folder, path);
    const key = file[1] < OWN_GROUP_BYTES ? folder : path;
    if (!groups.has(key)) groups.set(key, { folder, files: [], isPackage: false });
    groups.get(key)!.files.push(file);
  }
  return [...groups.values()];
}

/** The path without the links to packages that it passes through, since nothing may be written through a link. */
export function behindLinks(path: string, { links }: Pick<PackageSet, "links">): string {
  for (const [link, target] of links)
    if ((path + sep).startsWith(link + sep)) return behindLinks(target + path.slice(link.length), { links });
  return path;
}

export function bytesOf(groups: readonly FoundGroup[]): number {
  return groups.flatMap(({ files }) => files).reduce((sum, [, bytes]) => sum + bytes, 0);
}

function listedFile(folder: string, path: string): ListedFile {
  const { size, mode } = statSync(path);
  return [relative(folder, path).replaceAll(sep, "/"), size, (mode & 0o100) !== 0];
}
