import { basename, join, relative } from "node:path";
import { buildOfAddOn, declaredBuilds, type Build } from "./binaries.js";
import type { FoundGroup } from "./file-set.js";
import type { PackageSet } from "./package-set.js";
import { readManifest } from "./packages.js";
import type { NativePackage } from "./platform-fit.js";

/** Such as `@node-rs/xxhash-linux-x64-gnu`, which `@node-rs/xxhash` lists among its optional dependencies. */
const PLATFORM_PACKAGE = /linux|darwin|win32|windows|wasm32/;
/** Where node-gyp, prebuild-install and node-pre-gyp leave a binary. */
const INSTALL_OUTPUT = /^(build|lib\/binding)\//;

/**
 * The native code that the job cannot do without. A package works if any one of its binaries does. An optional
 * dependency is not counted, since whatever uses it must already cope when it does not load.
 */
export function nativePackages(packages: PackageSet, groups: readonly FoundGroup[]): NativePackage[] {
  const addOnsOf = ({ files }: FoundGroup): string[] =>
    files.map(([name]) => name).filter((name) => name.endsWith(".node"));
  const byFolder = new Map(groups.filter(({ isPackage }) => isPackage).map((group) => [group.folder, group]));
  const buildsOf = (folder: string): Build[] =>
    addOnsOf(byFolder.get(folder)!).flatMap((name) => buildOfAddOn(folder, name) ?? []);
  const buildsOfPlatformPackage = (folder: string): Build[] => {
    const manifest = readManifest(folder) ?? {};
    if (!PLATFORM_PACKAGE.test(manifest.name ?? "")) return [];
    const builds = buildsOf(folder);
    return builds.length > 0 ? builds : declaredBuilds(manifest);
  };

  const installed = [...packages.required()].map((folder) => {
    const optional = packages.members.get(folder)!.filter((dependency) => dependency.optional);
    const builds = [...buildsOf(folder), ...optional.flatMap((one) => buildsOfPlatformPackage(one.folder))];
    const madeOnInstall = addOnsOf(byFolder.get(folder)!).some((name) => INSTALL_OUTPUT.test(name));
    return { name: nameOf(folder), builds, madeOnInstall };
  });
  const own = groups
    .filter(({ isPackage }) => !isPackage)
    .map((group) => ({
      name: relative(".", join(group.folder, addOnsOf(group)[0] ?? "")),
      builds: addOnsOf(group).flatMap((name) => buildOfAddOn(group.folder, name) ?? []),
    }));
  const ownBuilds = own.filter(({ builds }) => builds.length > 0);
  // The job's own add-ons may be one add-on built for several platforms, so they count as one package.
  const ownAsOne = {
    name: ownBuilds.map(({ name }) => name).join(", "),
    builds: ownBuilds.flatMap(({ builds }) => builds),
    madeOnInstall: true,
  };
  return [...installed, ownAsOne].filter(({ builds }) => builds.length > 0);
}

/** The packages that have the source of an add-on and no binary. Some of them fall back on JavaScript. */
export function unbuiltPackages(packages: PackageSet, groups: readonly FoundGroup[]): string[] {
  const required = packages.required();
  const hasBinary = ({ folder, files }: FoundGroup): boolean =>
    files.some(([name]) => name.endsWith(".node")) ||
    Object.keys(readManifest(folder)?.optionalDependencies ?? {}).some((name) => PLATFORM_PACKAGE.test(name));
  return groups
    .filter(({ folder, files }) => required.has(folder) && files.some(([name]) => name === "binding.gyp"))
    .filter((group) => !hasBinary(group))
    .map(({ folder }) => nameOf(folder));
}

function nameOf(folder: string): string {
  return readManifest(folder)?.name ?? basename(folder);
}
