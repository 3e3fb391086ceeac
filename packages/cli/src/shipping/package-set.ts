import { dependenciesOf, type Dependency, type FoundPackage } from "./packages.js";

/** Packages that travel whole, together with every package that they depend on. */
export class PackageSet {
  /** Each member's folder, with its dependencies. */
  readonly members = new Map<string, readonly Dependency[]>();
  /** The members that the job needs for itself, and not for another member. */
  readonly roots = new Set<string>();
  /** The symbolic links through which Node finds members, each with its target. */
  readonly links = new Map<string, string>();
  private readonly imported = new Map<string, Set<string>>();

  /** Packages sometimes import one that they do not declare. Call this before `add`. */
  noteImport(folder: string, name: string): void {
    this.imported.set(folder, (this.imported.get(folder) ?? new Set<string>()).add(name));
  }

  add(found: FoundPackage | string): void {
    const root = typeof found === "string" ? { foundAt: found, folder: found } : found;
    if (!this.members.has(root.folder) || typeof found !== "string") this.roots.add(root.folder);
    const waiting = [root];
    for (const { foundAt, folder } of waiting) {
      if (foundAt !== folder) this.links.set(foundAt, folder);
      if (this.members.has(folder)) continue;
      const dependencies = dependenciesOf(folder, this.imported.get(folder));
      this.members.set(folder, dependencies);
      waiting.push(...dependencies);
    }
  }

  /** The members that some root cannot do without. The others are reached only through optional dependencies. */
  required(): Set<string> {
    const required = new Set(this.roots);
    for (const folder of required) {
      for (const dependency of this.members.get(folder)!) if (!dependency.optional) required.add(dependency.folder);
    }
    return required;
  }
}
