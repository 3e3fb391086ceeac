import { existsSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, resolve, sep } from "node:path";
import { PackageSet } from "../shipping/package-set.js";
import { installedPackageOf, nearestManifest, packageNameOf } from "../shipping/packages.js";
import { META, type Compiled, type LeftOut, type SourceModule } from "./compile.js";

/** What compiled code looks like when it depends on where its file is. `__require` is esbuild's name for `require`. */
const USES_LOCATION = [
  META,
  String.raw`(?<!typeof )\b__require\b(?!\("[^"]*"\)|\.main\b)`,
  String.raw`(?<![.\w])import\((?!"[^"]*"[,)]|\))`,
  String.raw`\bglob(?:Require|Import)\w*\(`,
  String.raw`\bmodule\d*\.(?:filename|paths?)\b`,
];
const MODULE_OR_USE = new RegExp([String.raw`^// (.+)$`, ...USES_LOCATION].join("|"), "gm");

/** The paths of the modules whose code depends on where their files are. Code that the job never imports does not count. */
export function locatedModules({ code, modules }: Compiled): Set<string> {
  const located = new Set<string>();
  let current: SourceModule | undefined;
  for (const [, comment] of code.matchAll(MODULE_OR_USE)) {
    if (comment !== undefined) current = modules.get(comment) ?? current;
    else if (current) located.add(current.path);
  }
  for (const module of modules.values()) if (module.imports.some(loadsAddOn)) located.add(module.path);
  return located;
}

/** The package `bindings` finds an add-on from the file name in its caller's stack frame. */
function loadsAddOn({ specifier, path }: SourceModule["imports"][number]): boolean {
  return specifier === "bindings" || path?.endsWith(".node") === true;
}

/**
 * Decides which packages stay out of the bundle, for Node to load from their own folders: those that depend on where
 * their files are. So does all that they depend on, or the job would have two instances of such a package.
 */
export class LeftOutPackages implements LeftOut {
  readonly packages = new PackageSet();
  /** Packages that only a bundler can load. They are treated like the job's own code. */
  private readonly bundlerOnly = new Set<string>();
  private readonly formats = new Map<string, SourceModule["format"]>();
  private readonly linkedFolders = new Map<string, string | undefined>();

  constructor(private readonly jobFile: string) {}

  has(path: string): boolean {
    const folder = this.packageOf(path);
    return folder !== undefined && this.packages.members.has(folder) && !this.bundlerOnly.has(folder);
  }

  formatOf(path: string): SourceModule["format"] {
    return this.formats.get(path);
  }

  /** Whether the module's location is to be written into the bundle. */
  isOwn(path: string): boolean {
    const folder = this.packageOf(path);
    return folder === undefined || this.bundlerOnly.has(folder);
  }

  /** Takes in the packages of the `located` modules. */
  learn({ modules }: Compiled, located: ReadonlySet<string>): void {
    const importedByJob = new Set<string>();
    for (const module of modules.values()) {
      const folder = this.packageOf(module.path);
      this.formats.set(module.path, module.format);
      if (folder !== undefined && !isLoadableByNode(module)) this.bundlerOnly.add(folder);
      for (const { specifier, path } of module.imports) {
        const name = packageNameOf(specifier);
        if (folder === undefined && path) importedByJob.add(this.packageOf(path) ?? "");
        else if (folder !== undefined && name && !isBuiltin(specifier)) this.packages.noteImport(folder, name);
      }
    }
    // Importers come first, so that a package which only serves another does not count as one that the job needs.
    for (const { path } of [...modules.values()].reverse()) if (located.has(path)) this.addFor(path);
    for (const folder of importedByJob) if (this.packages.members.has(folder)) this.packages.roots.add(folder);
  }

  /** Takes in the package that holds the file. Tells whether that leaves the file out, where it was not before. */
  addFor(path: string): boolean {
    const folder = this.packageOf(path);
    if (folder === undefined || this.has(path)) return false;
    this.packages.add(folder);
    return this.has(path);
  }

  /** A workspace's package counts as the job's own code, unless it has a native add-on. */
  private packageOf(path: string): string | undefined {
    const folder = installedPackageOf(path) ?? this.linkedAddOnPackageOf(dirname(path));
    return folder === undefined || this.jobFile.startsWith(folder + sep) ? undefined : folder;
  }

  private linkedAddOnPackageOf(start: string): string | undefined {
    if (!this.linkedFolders.has(start)) {
      const found = nearestManifest(start);
      const hasAddOn = found && (found.manifest.napi !== undefined || existsSync(join(found.folder, "binding.gyp")));
      this.linkedFolders.set(start, hasAddOn ? found.folder : undefined);
    }
    return this.linkedFolders.get(start);
  }
}

function isLoadableByNode({ path, format, imports }: SourceModule): boolean {
  if (/\.([cm]?ts|[jt]sx)$/.test(path)) return false;
  return imports.every(({ specifier, path: target, isRequire, hasAttributes }) => {
    if (packageNameOf(specifier) === "millrace") return false;
    if (format !== "esm" || isRequire || target === undefined) return true;
    if (target.endsWith(".json") && !hasAttributes) return false;
    return !specifier.startsWith(".") || resolve(dirname(path), specifier) === target;
  });
}
