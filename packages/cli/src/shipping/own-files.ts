import { readdirSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { formatBytes, limits, MillraceError } from "@millrace/shared";
import { addPackageOf, bundleModule, type BundledJob } from "../bundle/bundle-job.js";
import type { Access } from "../bundle/own-locations.js";
import { UNKNOWN } from "../bundle/path-values.js";
import { filesUnder } from "./file-set.js";
import { installedPackageOf, kindOf, nearestManifest } from "./packages.js";
import { mayHoldSecrets } from "./secrets.js";

const SCRIPT = /\.[cm]?js$/;

/** Chooses which of the job's own files to ship: those that its code reads, and those that `--include` names. */
export class OwnFiles {
  readonly files = new Set<string>();
  /** The folders that are shipped whole. */
  readonly folders = new Set<string>();
  /** Files that the job may read, and that may hold secrets. */
  readonly heldBack = new Set<string>();
  /** What else the user should know is not shipped. */
  readonly notices = new Set<string>();
  /** Scripts that Node will load by itself, and whose imports must therefore be shipped too. */
  private readonly scripts = new Set<string>();
  /** The paths that the job writes or follows. A copy of one would go stale. */
  private readonly live: string[];
  private bytes = 0;

  constructor(
    private readonly job: BundledJob,
    private readonly params: readonly string[],
  ) {
    this.live = (job.uses?.paths ?? []).filter(({ access }) => access === "live").map(({ path }) => resolve(path));
  }

  async choose(included: readonly string[]): Promise<void> {
    for (const path of included) this.include(path);
    this.addUsesOf(this.job);
    for (const script of this.scripts) await this.addImportsOf(script);
    for (const path of this.files) this.heldBack.delete(path);
  }

  private include(given: string): void {
    const path = resolve(given);
    const kind = kindOf(path);
    if (!kind) throw new MillraceError("usage", `--include names ${path}, which is no file or folder. Check the path.`);
    if (installedPackageOf(path) === path) return this.job.packages.add({ foundAt: path, folder: realpathSync(path) });
    // Modules know their locations with links resolved.
    const real = kind === "file" ? join(realpathSync(dirname(path)), basename(path)) : realpathSync(path);
    for (const place of new Set([real, join(realpathSync(dirname(path)), basename(path))])) {
      if (kind === "folder") this.folders.add(place);
      for (const file of kind === "file" ? [place] : filesUnder(place, (one) => this.holdsBack(one)))
        this.files.add(file);
    }
    if (kind === "file" && SCRIPT.test(real)) this.scripts.add(real);
  }

  private addUsesOf({ uses, modules }: BundledJob): void {
    for (const { path } of modules.values()) if (path.endsWith(".node")) this.files.add(path);
    if (!uses) return;
    const words = [...uses.words, ...this.params].filter((word) => word !== "" && !word.includes("\0"));
    for (const { access, path, from } of uses.paths) {
      if (access === "live" || !isAbsolute(path)) continue;
      if (path.includes(UNKNOWN)) this.addMatches(resolve(path), access, words, from);
      else this.addPath(resolve(path), access, from);
    }
    for (const { specifier, from } of uses.loads) {
      const specifiers = specifier.includes(UNKNOWN)
        ? words.map((word) => specifier.replace(UNKNOWN, () => word))
        : [specifier];
      for (const one of specifiers) this.addLoaded(one, from);
      const path = pathOfSpecifier(specifier, from);
      if (path?.includes(UNKNOWN)) this.addMatches(path + UNKNOWN, "run", [], from);
    }
  }

  private addLoaded(specifier: string, from: string): void {
    const path = pathOfSpecifier(specifier, from);
    if (path === undefined) return addPackageOf(specifier, from, this.job.packages);
    let found: string;
    try {
      found = createRequire(from).resolve(path);
    } catch {
      return;
    }
    this.addPath(kindOf(path) === "file" ? path : found, "run", from);
  }

  private addPath(path: string, access: Access, from: string): void {
    const kind = kindOf(path);
    if (!kind || this.live.includes(path) || (kind === "folder" && access === "probe")) return;
    if (kind === "folder" && this.holdsJobFile(path)) {
      if (access === "read") this.noteUnknown(path, from);
    } else if (!this.holdsBack(path) && !this.holdsBack(realpathSync(path))) {
      const isWhole = this.addIfRoom(path, kind === "file" ? [path] : this.dataUnder(path), access);
      // A folder that the job writes to must be listed as it is then.
      if (kind === "folder" && isWhole && !this.live.some((one) => isWithin(one, path))) this.folders.add(path);
    }
  }

  /**
   * For a path with an unknown part. In a folder of its own, every match is shipped. The job file's folder and those
   * above it hold much else, so there the unknown part must be a text of the code or a parameter, or follow a prefix.
   */
  private addMatches(pattern: string, access: Access, words: readonly string[], from: string): void {
    const start = pattern.slice(0, pattern.indexOf(UNKNOWN));
    const folder = dirname(`${start}_`);
    if (kindOf(folder) !== "folder" || this.live.includes(folder)) return;
    const isMatch = matcherOf(pattern);
    if (!this.holdsJobFile(folder)) {
      if (!this.holdsBack(folder)) this.addIfRoom(folder, this.dataUnder(folder, isMatch), access);
      return;
    }
    const candidates = start.endsWith(sep)
      ? words.map((word) => resolve(pattern.replace(UNKNOWN, () => word)))
      : readdirSync(folder).map((name) => join(folder, name));
    const matches = candidates.filter((path) => isMatch(path) && kindOf(path) === "file" && !this.isLive(path));
    for (const path of matches) this.addPath(path, access, from);
    if (matches.length === 0 && access !== "probe") this.noteUnknown(folder, from);
  }

  private *dataUnder(folder: string, isMatch = (_: string): boolean => true): Generator<string> {
    const skip = (path: string): boolean => this.isLive(path) || this.holdsBack(path);
    for (const path of filesUnder(folder, skip)) if (isMatch(path)) yield path;
  }

  /** Past the limit the job is not refused, since it may be meant for machines that all see these files. */
  private addIfRoom(subject: string, paths: Iterable<string>, access: Access): boolean {
    const added: string[] = [];
    let bytes = this.bytes;
    for (const path of paths) {
      if (!this.files.has(path)) bytes += statSync(path).size;
      added.push(path);
      if (bytes <= limits.shippedBytes && added.length <= limits.shippedFiles) continue;
      this.notices.add(
        `${shown(subject)} is not shipped, because the job's files would pass the limit of ${formatBytes(limits.shippedBytes)} ` +
          `or ${limits.shippedFiles} files. The driver and every executor must have it at ${subject}.`,
      );
      return false;
    }
    this.bytes = bytes;
    for (const path of added) this.files.add(path);
    if (access === "run" || access === "pass") for (const path of added) if (SCRIPT.test(path)) this.scripts.add(path);
    return true;
  }

  private async addImportsOf(script: string): Promise<void> {
    // A script that does not compile may be data, and otherwise fails with Node's own error when it is loaded.
    const traced = await bundleModule(realpathSync(script)).catch(() => undefined);
    if (!traced) return;
    for (const { path, imports } of traced.modules.values()) {
      if (installedPackageOf(path) !== undefined) continue;
      // Its `type` tells Node how to load the file.
      const manifestFolder = nearestManifest(dirname(path))?.folder;
      for (const file of manifestFolder ? [path, join(manifestFolder, "package.json")] : [path]) this.files.add(file);
      for (const { specifier } of imports) addPackageOf(specifier, path, this.job.packages);
    }
    this.addUsesOf(traced);
  }

  private holdsBack(path: string): boolean {
    const suspect = mayHoldSecrets(path, installedPackageOf(path) === undefined ? "own" : "registry");
    if (suspect && !/^\.(git\w*|DS_Store)$/.test(basename(path))) this.heldBack.add(path);
    return suspect;
  }

  /** Whether the job writes or follows the path. */
  isLive(path: string): boolean {
    return this.live.some((one) => matcherOf(one)(path));
  }

  private holdsJobFile(folder: string): boolean {
    return isWithin(this.job.path, realpathSync(folder));
  }

  private noteUnknown(folder: string, from: string): void {
    this.notices.add(
      `${shown(from)} reads files in ${folder} whose names are known only when it runs. To ship them, name them with --include.`,
    );
  }
}

/** A path as the user would type it here. */
export function shown(path: string): string {
  const near = relative(".", path);
  return near.startsWith("..") || near === "" ? path : near;
}

function pathOfSpecifier(specifier: string, from: string): string | undefined {
  if (specifier.startsWith("file:///")) return fileURLToPath(specifier);
  return /^\.{0,2}\//.test(specifier) ? resolve(dirname(from), specifier) : undefined;
}

export function isWithin(path: string, folder: string): boolean {
  return (path + sep).startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** An unknown part matches any text, and so does the `*` of a source's glob. */
function matcherOf(pattern: string): (path: string) => boolean {
  const parts = pattern.split(new RegExp(`(?:${UNKNOWN}|\\*)+`)).map((part) => part.replace(/[^\w/]/g, "\\$&"));
  const expression = new RegExp(`^${parts.join(".*")}$`, "s");
  return (path) => expression.test(path);
}
