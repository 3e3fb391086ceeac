import { dirname, extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build, type Metafile, type Plugin } from "esbuild";
import { nearestManifest } from "../shipping/packages.js";
import { FILES_SYMBOL, SHIPPED_SCHEME } from "./job-files.js";
import { RUNTIME_SYMBOL, runtimeModules } from "./runtime.js";
import { decodeSources } from "./source-encoding.js";

/** Stands for `import.meta` in compiled code, until `own-locations.ts` puts each module's location in its place. */
export const META = "__millraceMeta";
/** The name under which compiled code finds its `JobFiles`. */
export const FILES = "__millraceFiles";

export interface Compiled {
  readonly code: string;
  /** By the name that esbuild writes in a comment above each module's code. */
  readonly modules: ReadonlyMap<string, SourceModule>;
}

export interface SourceModule {
  readonly path: string;
  readonly format: "cjs" | "esm" | undefined;
  readonly imports: readonly ModuleImport[];
}

interface ModuleImport {
  readonly specifier: string;
  /** The file that it names. Node's and Millrace's own modules have none. */
  readonly path: string | undefined;
  readonly isRequire: boolean;
  readonly hasAttributes: boolean;
}

/** The files that Node is to load itself, in place of a copy in the bundle. */
export interface LeftOut {
  has(path: string): boolean;
  /** What an earlier compilation found the file to be. */
  formatOf(path: string): SourceModule["format"];
}

/** Compiles a module and what it imports into one, with a source map. Rejects with esbuild's own failure. */
export async function compile(entry: string, leftOut?: LeftOut): Promise<Compiled> {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    metafile: true,
    platform: "node",
    format: "esm",
    target: "node20",
    // Without this, esbuild prefers the files that packages provide for bundlers, which Node often cannot load.
    conditions: ["node-addons"],
    logLevel: "silent",
    plugins: [useRunningMillrace, ...(leftOut ? [leaveOut(leftOut)] : []), loadAddOns, decodeSources],
    // The bundle runs from a temporary file, so the source map must name its sources by absolute paths.
    outfile: "/job.mjs",
    sourcemap: "inline",
    sourceRoot: "file:///",
    sourcesContent: false,
    define: {
      "import.meta": META,
      "import.meta.env": "undefined",
      __filename: `${META}.filename`,
      __dirname: `${META}.dirname`,
    },
    banner: {
      js:
        `const ${FILES} = globalThis[Symbol.for("${FILES_SYMBOL}")], ` +
        `require = ${FILES}.enter(import.meta.url, ${urlLiteral(entry)});`,
    },
  });
  return { code: outputFiles[0]!.text, modules: modulesOf(metafile) };
}

export function urlLiteral(path: string): string {
  return JSON.stringify(pathToFileURL(path).href);
}

/**
 * Leaves `millrace` out of the bundle, and takes it from the process that runs the job. So a job file works without
 * `node_modules`, and never runs with a version other than the engine's.
 */
const useRunningMillrace: Plugin = {
  name: "millrace",
  setup(bundler) {
    bundler.onResolve({ filter: /^millrace(\/|$)/ }, ({ path }) =>
      Object.hasOwn(runtimeModules, path)
        ? { path, namespace: "millrace" }
        : { errors: [{ text: `A job can import "${Object.keys(runtimeModules).join('", "')}", but not "${path}".` }] },
    );
    bundler.onLoad({ filter: /./, namespace: "millrace" }, ({ path }) => ({
      contents: `export const { ${Object.keys(runtimeModules[path]!).join(", ")} } = globalThis[Symbol.for("${RUNTIME_SYMBOL}")]["${path}"];`,
    }));
  },
};

const loadAddOns: Plugin = {
  name: "add-ons",
  setup(bundler) {
    bundler.onLoad({ filter: /\.node$/, namespace: "file" }, ({ path }) => requireStub(path));
  },
};

function leaveOut(leftOut: LeftOut): Plugin {
  const isEsModule = (path: string): boolean =>
    extname(path) === ".mjs" ||
    leftOut.formatOf(path) === "esm" ||
    (extname(path) === ".js" && nearestManifest(dirname(path))?.manifest.type === "module");
  return {
    name: "leave-out",
    setup(bundler) {
      bundler.onResolve({ filter: /./, namespace: "file" }, async ({ path: specifier, pluginData, ...from }) => {
        if (pluginData === leftOut || from.kind === "entry-point") return undefined;
        const { path, external } = await bundler.resolve(specifier, { ...from, pluginData: leftOut });
        if (external || !/\.([cm]?js|node)$/.test(path) || !leftOut.has(path)) return undefined;
        // CommonJS goes through a stub, so that named imports work even where Node could not detect the exports.
        if (from.kind === "require-call" || !isEsModule(path)) return { path, namespace: "shipped" };
        return { path: SHIPPED_SCHEME + pathToFileURL(path).pathname, external: true };
      });
      bundler.onLoad({ filter: /./, namespace: "shipped" }, ({ path }) => requireStub(path));
    },
  };
}

function requireStub(path: string): { contents: string; loader: "js" } {
  return { contents: `module.exports = ${FILES}.load(${urlLiteral(path)});`, loader: "js" };
}

function modulesOf({ inputs }: Metafile): Map<string, SourceModule> {
  const isFile = (name: string): boolean => !/^(millrace|shipped|data|\(disabled\)):|^</.test(name);
  // esbuild adds a module's import attributes to its name.
  const pathOf = (name: string): string => resolve(name.replace(/ with \{.*\}$/, ""));
  const files = Object.entries(inputs).filter(([name]) => isFile(name));
  return new Map(
    files.map(([name, { format, imports }]) => [
      name,
      {
        path: pathOf(name),
        format,
        imports: imports.map((one) => ({
          specifier: one.original ?? one.path,
          path: one.external || !isFile(one.path) ? undefined : pathOf(one.path),
          isRequire: one.kind === "require-call",
          hasAttributes: one.with !== undefined,
        })),
      },
    ]),
  );
}
