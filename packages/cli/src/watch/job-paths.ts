import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { stop } from "esbuild";
import type { BundledJob } from "../bundle/bundle-job.js";
import { UNKNOWN } from "../bundle/path-values.js";
import { packageGroup } from "../shipping/file-set.js";
import { isWithin, OwnFiles } from "../shipping/own-files.js";
import { foldersUpFrom, installedPackageOf, kindOf } from "../shipping/packages.js";
import { isScratchFile } from "./saved-files.js";

/** All that a job is made of: what it imports, and what `submit` would ship with it. */
export interface JobPaths {
  /** The job's own modules, and the settings by which they are compiled. */
  readonly code: readonly string[];
  /** Its own files, and the folders in which one may be added. */
  readonly data: readonly string[];
  readonly packages: readonly string[];
  /** The paths that the job hands to other code, which may write there. */
  readonly handedOver: readonly string[];
}

export async function pathsOf(job: BundledJob, params: readonly string[]): Promise<JobPaths> {
  const own = new OwnFiles(job, params);
  await own.choose([]).finally(stop);
  const isInstalled = (path: string): boolean => installedPackageOf(path) !== undefined;
  const modules = [...job.modules.values()].map(({ path }) => path);
  const settings = [...foldersUpFrom(dirname(job.path))]
    .flatMap((folder) => [join(folder, "tsconfig.json"), join(folder, "package.json")])
    .filter(kindOf);
  const uses = (job.uses?.paths ?? []).filter(({ path }) => isAbsolute(path));
  // The job may well have failed for want of one of these.
  const missing = uses
    .filter(({ access, path }) => access === "read" && !path.includes(UNKNOWN) && !kindOf(path))
    .map(({ path }) => resolve(path))
    .filter((path) => !own.isLive(path));
  const files = [...own.files].filter((path) => !isScratchFile(basename(path)));
  const subfolders = files.map(dirname).filter((path) => [...own.folders].some((folder) => isWithin(path, folder)));
  const packageFiles = [...job.packages.members.keys()].flatMap((folder) =>
    packageGroup(folder, new Set()).files.map(([name]) => join(folder, name)),
  );
  return {
    code: [...modules.filter((path) => !isInstalled(path)), ...settings],
    data: [...missing, ...own.folders, ...subfolders, ...files],
    packages: [...job.packages.links.keys(), ...modules.filter(isInstalled), ...packageFiles],
    handedOver: uses
      .filter(({ access }) => access === "pass")
      .map(({ path }) => resolve(path.includes(UNKNOWN) ? dirname(`${path.split(UNKNOWN)[0]}_`) : path))
      .filter((path) => !isWithin(job.path, path)),
  };
}
