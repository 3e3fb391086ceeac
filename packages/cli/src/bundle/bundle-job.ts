import { stat } from "node:fs/promises";
import { dirname, extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { codeOf, formatBytes, limits, messageOf, MillraceError } from "@millrace/shared";
import { build, formatMessages, stop, type BuildFailure, type Plugin } from "esbuild";
import { RUNTIME_SYMBOL, runtimeModules } from "./runtime.js";
import { decodeSources } from "./source-encoding.js";

const EXTENSIONS = [".ts", ".mts", ".cts", ".js", ".mjs", ".cjs"];
const SHOWN_ERRORS = 3;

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

/** Compiles the job file and everything it imports into one module, with a source map. */
export async function bundleJob(file: string): Promise<Uint8Array> {
  const path = resolve(file);
  await checkJobFile(file, path);
  const url = JSON.stringify(pathToFileURL(path).href);
  const { outputFiles } = await build({
    entryPoints: [path],
    bundle: true,
    write: false,
    platform: "node",
    format: "esm",
    target: "node20",
    logLevel: "silent",
    plugins: [useRunningMillrace, decodeSources],
    // The bundle runs from a temporary file, so the source map must name its sources by absolute paths.
    outfile: "/job.mjs",
    sourcemap: "inline",
    sourceRoot: "file:///",
    sourcesContent: false,
    define: { "import.meta.url": url, __filename: JSON.stringify(path), __dirname: JSON.stringify(dirname(path)) },
    banner: {
      js: `import { createRequire as __millraceRequire } from "node:module"; const require = __millraceRequire(${url});`,
    },
  })
    .catch((failure: unknown) => throwCompileError(file, failure))
    .finally(stop);
  const bundle = outputFiles[0]!.contents;
  if (bundle.length <= limits.bundleBytes) return bundle;
  throw new MillraceError(
    "job",
    `${file} and its imports come to ${formatBytes(bundle.length)}, and the limit is ${formatBytes(limits.bundleBytes)}. ` +
      `Read large data when the job runs, instead of importing it.`,
  );
}

async function checkJobFile(file: string, path: string): Promise<void> {
  const found = await stat(path).catch((error: unknown) => {
    const problem =
      codeOf(error) === "ENOENT" ? `There is no job file ${path}` : `${path} cannot be read (${messageOf(error)})`;
    throw new MillraceError("usage", `${problem}. Check the path.`);
  });
  if (found.isFile() && EXTENSIONS.includes(extname(path))) return;
  throw new MillraceError(
    "usage",
    `${file} is not a job file. Name a .ts, .js or .mjs file whose default export is a job.`,
  );
}

async function throwCompileError(file: string, failure: unknown): Promise<never> {
  const { errors } = failure as Partial<BuildFailure>;
  if (!errors) throw failure;
  // esbuild's notes suggest options of its own that a user cannot set, so they are left out.
  const shown = await formatMessages(
    errors.slice(0, SHOWN_ERRORS).map((error) => ({ ...error, notes: [] })),
    { kind: "error" },
  );
  const more = errors.length > SHOWN_ERRORS ? `…and ${errors.length - SHOWN_ERRORS} more.\n` : "";
  const cure = errors.some(({ text }) => text.startsWith("Could not resolve"))
    ? "Check the import's path, or install the package beside the job file."
    : "Fix the file, and try again.";
  throw new MillraceError("job", `${file} does not compile.\n\n${shown.join("")}${more}${cure}`);
}
