import { realpath, stat } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { dirname, extname, resolve } from "node:path";
import { codeOf, formatBytes, limits, messageOf, MillraceError } from "@millrace/shared";
import { formatMessages, stop, type BuildFailure } from "esbuild";
import type { PackageSet } from "../shipping/package-set.js";
import { findPackage, packageNameOf } from "../shipping/packages.js";
import { compile, type Compiled } from "./compile.js";
import { LeftOutPackages, locatedModules } from "./left-out-packages.js";
import type { OwnUses } from "./own-locations.js";

const EXTENSIONS = [".ts", ".mts", ".cts", ".js", ".mjs", ".cjs"];
const SHOWN_ERRORS = 3;
/** A package that nothing imports, because another loads it by name, as in pino's `{ target: "pino-pretty" }`. */
const PLUG_IN = /\btarget: "([^"]+)"/g;

export interface BundledJob extends Compiled {
  /** The job file, with links resolved. */
  readonly path: string;
  /** The packages that the code loads from their own folders. */
  readonly packages: PackageSet;
  /** Absent if none of the job's own modules depends on its location. */
  readonly uses?: OwnUses;
}

/** Compiles the job file and everything it imports into one module, apart from packages that need their own files. */
export async function bundleJob(file: string): Promise<BundledJob> {
  await checkJobFile(file, resolve(file));
  const job = await bundleModule(await realpath(file))
    .catch((failure: unknown) => throwCompileError(file, failure))
    .finally(stop);
  checkBundleSize(file, Buffer.byteLength(job.code));
  return job;
}

export function checkBundleSize(file: string, bytes: number): void {
  if (bytes <= limits.bundleBytes) return;
  throw new MillraceError(
    "job",
    `${file} and its imports come to ${formatBytes(bytes)}, and the limit is ${formatBytes(limits.bundleBytes)}. ` +
      `Read large data when the job runs, instead of importing it.`,
  );
}

/** Most jobs take one compilation. Another follows whenever one shows that a package in it must be left out. */
export async function bundleModule(path: string): Promise<BundledJob> {
  const leftOut = new LeftOutPackages(path);
  const { packages } = leftOut;
  for (;;) {
    const leftOutBefore = packages.members.size;
    const compiled = await compile(path, leftOutBefore > 0 ? leftOut : undefined).catch((failure: unknown) => {
      // Node may well load a package that esbuild cannot, such as one that requires a file of another platform.
      const files = (failure as Partial<BuildFailure>).errors?.flatMap(({ location }) => location?.file ?? []) ?? [];
      if (files.filter((file) => leftOut.addFor(resolve(file))).length === 0) throw failure;
    });
    if (!compiled) continue;
    const located = locatedModules(compiled);
    if (located.size === 0) return { ...compiled, path, packages };
    leftOut.learn(compiled, located);
    for (const [, name] of compiled.code.matchAll(PLUG_IN)) addPackageOf(name!, path, packages);
    const isStale = (): boolean =>
      packages.members.size > leftOutBefore && [...compiled.modules.values()].some((one) => leftOut.has(one.path));
    if (isStale()) continue;

    const { placeOwnModules } = await import("./own-locations.js");
    const { code, uses } = placeOwnModules(compiled, (file) => located.has(file) || leftOut.isOwn(file));
    for (const { specifier, from } of uses.loads) addPackageOf(specifier, from, packages);
    if (!isStale()) return { ...compiled, code, path, packages, uses };
  }
}

/** Adds the package that a module gets for the specifier, if there is one. */
export function addPackageOf(specifier: string, from: string, packages: PackageSet): void {
  const name = isBuiltin(specifier) ? undefined : packageNameOf(specifier);
  const found = name !== undefined && name !== "millrace" && findPackage(name, dirname(from));
  if (found) packages.add(found);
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
