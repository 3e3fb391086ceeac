import Module, { createRequire } from "node:module";
import { dirname, isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { codeOf } from "@millrace/shared";
import type { ShippedTree } from "../shipping/shipped-tree.js";

// Stored bundles contain these two names and call the public methods below, so none of them may change.
export const FILES_SYMBOL = "millrace.files";
/** Starts the specifier of an ES module that was left out of the bundle. Its path on the client follows. */
export const SHIPPED_SCHEME = "millrace-shipped:";

/**
 * How a bundle reaches files. It names each by its path on the client, and this gives the copy that was shipped.
 * Without a `tree`, as under `millrace run`, every file is used where it is.
 */
export class JobFiles {
  private readonly requires = new Map<string, NodeJS.Require>();
  private readonly metas = new Map<string, object>();

  constructor(private readonly tree: ShippedTree | undefined) {}

  /** What takes the place of `SHIPPED_SCHEME`. */
  get rootUrl(): string {
    return this.tree ? pathToFileURL(this.tree.root).href : "file://";
  }

  /**
   * A bundle calls this first, and gets its `require`. Some packages, such as pino, look for a plug-in from the file of
   * their caller. That is the bundle's temporary file, so a search from there is made to start at the job file.
   */
  enter(bundleUrl: string, jobUrl: string): NodeJS.Require {
    const folderOf = (url: string): string => dirname(fileURLToPath(url));
    const loader = Module as typeof Module & { _nodeModulePaths: (from: string) => string[] };
    const searchFrom = loader._nodeModulePaths;
    const bundleFolder = folderOf(bundleUrl);
    const places = [this.copyUrl(jobUrl), jobUrl].flatMap((url) => searchFrom(folderOf(url)));
    loader._nodeModulePaths = (from) => (from === bundleFolder ? [...places] : searchFrom(from));
    return this.createRequire(jobUrl);
  }

  /** For a call that reads. */
  toRead(path: unknown): unknown {
    return mapPath(path, (original) => this.tree?.toRead(original));
  }

  /** For a call that only asks about a path. */
  toProbe(path: unknown): unknown {
    return mapPath(path, (original) => this.tree?.toProbe(original));
  }

  /** For a call that may read or write. */
  toPass(path: unknown): unknown {
    return mapPath(path, (original) => this.tree?.toPass(original));
  }

  /** Requires a file that was left out of the bundle. */
  load(url: string): unknown {
    const path = fileURLToPath(this.copyUrl(url));
    return createRequire(path)(path);
  }

  /** A `require` that looks among the shipped files, and then where the module was on the client. */
  createRequire(from: string | URL): NodeJS.Require {
    const url = String(from).startsWith("file:") ? String(from) : pathToFileURL(String(from)).href;
    if (!this.requires.has(url)) this.requires.set(url, this.newRequire(url));
    return this.requires.get(url)!;
  }

  /** A module's `import.meta`. */
  meta(url: string): object {
    const filename = fileURLToPath(url);
    const resolve = (specifier: string): string =>
      isPathOrUrl(specifier) ? new URL(specifier, url).href : this.resolvePackage(specifier, url);
    if (!this.metas.has(url)) this.metas.set(url, { url, filename, dirname: dirname(filename), resolve });
    return this.metas.get(url)!;
  }

  /** A module's `import()`, for a specifier that the bundler could not know. */
  importer(url: string): (specifier: unknown, options?: ImportCallOptions) => Promise<unknown> {
    return async (given, options) => {
      const specifier = String(given);
      const target = isPathOrUrl(specifier)
        ? (this.toRead(new URL(specifier, url).href) as string)
        : this.resolvePackage(specifier, url);
      return (await import(target, options)) as unknown;
    };
  }

  private newRequire(url: string): NodeJS.Require {
    const local = createRequire(url);
    if (!this.tree) return local;
    const shipped = createRequire(this.copyUrl(url));
    const resolve = (specifier: string, options?: { paths?: string[] }): string => {
      try {
        const paths = options?.paths?.map((path) => this.toProbe(path) as string);
        return shipped.resolve(isAbsolute(specifier) ? this.tree!.copyOf(specifier) : specifier, { paths });
      } catch (error) {
        if (codeOf(error) !== "MODULE_NOT_FOUND") throw error;
        return local.resolve(specifier, options);
      }
    };
    const require = (specifier: string): unknown => shipped(resolve(specifier));
    return Object.assign(require, shipped, { resolve: Object.assign(resolve, shipped.resolve) });
  }

  private resolvePackage(specifier: string, url: string): string {
    return resolveImport(specifier, [this.copyUrl(url), url]);
  }

  private copyUrl(url: string): string {
    return this.rootUrl + new URL(url).pathname;
  }
}

/** Node resolves an import only for the module that asks, so a package does it here for another. */
function resolveImport(specifier: string, parents: readonly [string, string]): string {
  const { resolve } = createRequire(import.meta.url)("import-meta-resolve") as typeof import("import-meta-resolve");
  try {
    return resolve(specifier, parents[0]);
  } catch (error) {
    if (codeOf(error) !== "ERR_MODULE_NOT_FOUND") throw error;
    return resolve(specifier, parents[1]);
  }
}

function isPathOrUrl(specifier: string): boolean {
  return /^(\.{0,2}\/|[a-z]+:)/.test(specifier);
}

/** Maps an absolute path or a file's URL, and keeps its form. Any other value stays as it is. */
function mapPath(value: unknown, map: (path: string) => string | undefined): unknown {
  if (typeof value === "string" && isAbsolute(value)) return map(value) ?? value;
  if (!(typeof value === "string" || value instanceof URL) || !String(value).startsWith("file:///")) return value;
  const mapped = map(fileURLToPath(value));
  if (mapped === undefined) return value;
  return value instanceof URL ? pathToFileURL(mapped) : pathToFileURL(mapped).href;
}
