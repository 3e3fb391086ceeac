// Finds installed packages as Node does, whether npm, pnpm or Yarn laid them out.
import { readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/** The fields of a `package.json` that matter here. */
export interface Manifest {
  readonly name?: string;
  readonly type?: string;
  readonly os?: string | readonly string[];
  readonly cpu?: string | readonly string[];
  readonly libc?: string | readonly string[];
  readonly napi?: unknown;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly optionalDependencies?: Readonly<Record<string, string>>;
  readonly peerDependencies?: Readonly<Record<string, string>>;
  readonly peerDependenciesMeta?: Readonly<Record<string, { readonly optional?: boolean }>>;
}

/** Where a lookup found a package. The two paths differ under pnpm, and for a workspace's packages. */
export interface FoundPackage {
  readonly foundAt: string;
  readonly folder: string;
}

export interface Dependency extends FoundPackage {
  readonly optional: boolean;
}

export function readManifest(folder: string): Manifest | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, "package.json"), "utf8").replace(/^\uFEFF/, "")) as Manifest;
  } catch {
    return undefined;
  }
}

export function nearestManifest(start: string): { folder: string; manifest: Manifest } | undefined {
  for (const folder of foldersUpFrom(start)) {
    const manifest = readManifest(folder);
    if (manifest) return { folder, manifest };
  }
  return undefined;
}

/** The folder of the package in `node_modules` that holds the path, if one does. */
export function installedPackageOf(path: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/@][^\\/]*/.exec(path)?.[0];
}

/** `@scope/name` for `@scope/name/file.js`. A path or a URL names no package. */
export function packageNameOf(specifier: string): string | undefined {
  return /^(?!\.\.?(\/|$))(@[\w.~-]+\/)?[\w.~-]+(?=\/|$)/.exec(specifier)?.[0];
}

export function findPackage(name: string, from: string): FoundPackage | undefined {
  for (const folder of foldersUpFrom(from)) {
    const foundAt = join(folder, "node_modules", name);
    if (basename(folder) !== "node_modules" && kindOf(foundAt) === "folder")
      return { foundAt, folder: realpathSync(foundAt) };
  }
  return undefined;
}

/** The installed packages that one may load: those that it declares, and those that it is known to import. */
export function dependenciesOf(folder: string, imported: Iterable<string> = []): Dependency[] {
  const { dependencies, optionalDependencies, peerDependencies, peerDependenciesMeta } = readManifest(folder) ?? {};
  const declared = { ...dependencies, ...optionalDependencies, ...peerDependencies, ...peerDependenciesMeta };
  return [...new Set([...Object.keys(declared), ...imported])].flatMap((name) => {
    const isNeeded = packageNameOf(name) === name && name !== "millrace" && !name.startsWith("@types/");
    const found = isNeeded && findPackage(name, folder);
    const optional = name in (optionalDependencies ?? {}) || peerDependenciesMeta?.[name]?.optional === true;
    return found ? [{ ...found, optional }] : [];
  });
}

/** What is at a path, with links followed. */
export function kindOf(path: string): "file" | "folder" | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? "file" : stats?.isDirectory() ? "folder" : undefined;
  } catch {
    return undefined;
  }
}

export function* foldersUpFrom(start: string): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    yield folder;
    if (folder === dirname(folder)) return;
  }
}
