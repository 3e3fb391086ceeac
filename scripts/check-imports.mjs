// Checks that imports point one way, between packages and between files, and only at what a package exports.
// The argument is the workspace's folder.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
import { circlesIn } from "./circles.mjs";
import { importsOf } from "./imports-of.mjs";

const MAY_IMPORT = {
  shared: [],
  codec: ["shared"],
  redis: ["shared"],
  state: ["shared", "codec"],
  checkpoint: ["shared", "codec", "state"],
  runtime: ["shared", "codec"],
  store: ["shared", "redis"],
  connectors: ["shared", "redis"],
  api: ["shared", "connectors"],
  driver: ["shared", "store", "codec", "checkpoint", "runtime"],
  executor: ["shared", "store", "codec", "state", "checkpoint", "runtime"],
  client: ["shared", "codec", "runtime", "api"],
  millrace: ["shared", "codec", "client", "store", "connectors", "api", "driver", "executor", "runtime"],
  dashboard: ["runtime"],
  cli: ["shared", "store", "codec", "checkpoint", "runtime", "api", "driver", "executor", "millrace"],
};

/** These packages do no I/O, so they may use only those of Node's modules that merely compute. */
const WITHOUT_IO = ["shared", "codec", "state"];
const COMPUTING_MODULES = ["node:crypto", "node:url", "node:util", "node:zlib"];

const SOURCE_ENDING = /\.[cm]?[jt]sx?$/;

const workspace = resolve(process.argv[2] ?? ".");
const manifestOf = (...folder) => JSON.parse(readFileSync(join(workspace, ...folder, "package.json"), "utf8"));
const { dependencies, optionalDependencies, peerDependencies } = manifestOf();
const shipped = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });

function siblingProblem(owner, name) {
  const [, target, ...path] = name.split("/");
  if (!MAY_IMPORT[owner].includes(target)) return `${owner} may use ${MAY_IMPORT[owner].join(", ") || "no package"}`;
  // Turbo learns from this list whose cached results a change spoils.
  if (!manifestOf("packages", owner).dependencies?.[`@millrace/${target}`])
    return `add it to the dependencies in packages/${owner}/package.json`;
  if (!manifestOf("packages", target).exports[[".", ...path].join("/")]) return `${target} does not export that path`;
  return undefined;
}

function problemOf(owner, folder, file, name) {
  if (/^[./]/.test(name))
    return resolve(dirname(file), name).startsWith(folder + sep)
      ? undefined
      : `it leaves ${relative(workspace, folder)}, so import a package by its name`;
  if (owner === undefined) return name.startsWith("@millrace/") ? `an example may use only "millrace"` : undefined;
  if (name.startsWith("@millrace/")) return siblingProblem(owner, name);
  // The page is bundled whole for a browser, so it has its own libraries, and none of Node's.
  if (owner === "dashboard")
    return name.split("/")[0] in manifestOf("packages", owner).dependencies
      ? undefined
      : "it is not a dependency of the dashboard";
  if (isBuiltin(name) && WITHOUT_IO.includes(owner) && !COMPUTING_MODULES.includes(name))
    return `${owner} does no I/O, so of Node's modules it may use only ${COMPUTING_MODULES.join(", ")}`;
  if (isBuiltin(name) || shipped.some((dependency) => `${name}/`.startsWith(`${dependency}/`))) return undefined;
  return "it is not a runtime dependency of the root package";
}

function problemsIn(folder, owner) {
  if (!existsSync(folder)) return [];
  const files = readdirSync(folder, { recursive: true })
    .filter((path) => SOURCE_ENDING.test(path))
    .map((path) => join(folder, path))
    .map((file) => ({ file, ...importsOf(file) }));
  const refused = files.flatMap(({ file, text, imports }) =>
    imports.flatMap(({ name, start }) => {
      const problem = problemOf(owner, folder, file, name);
      if (!problem) return [];
      const line = text.slice(0, start).split("\n").length;
      return [`${relative(workspace, file)}:${line}: cannot import "${name}": ${problem}.`];
    }),
  );
  return [...refused, ...circleProblems(files)];
}

/** Imports of types count too: a reader must still understand each file of the circle before the others. */
function circleProblems(files) {
  const stem = (file) => file.replace(SOURCE_ENDING, "");
  const byStem = new Map(files.map(({ file }) => [stem(file), file]));
  const targetsOf = ({ file, imports }) =>
    imports.flatMap(({ name }) => (name.startsWith(".") && byStem.get(stem(resolve(dirname(file), name)))) || []);
  return circlesIn(new Map(files.map((each) => [each.file, targetsOf(each)]))).map((circle) => {
    const path = [...circle, circle[0]].map((file) => relative(workspace, file)).join(" -> ");
    return `These files import each other in a circle: ${path}. Move what they share into a file of its own.`;
  });
}

const problems = readdirSync(join(workspace, "packages"))
  .filter((owner) => existsSync(join(workspace, "packages", owner, "package.json")))
  .flatMap((owner) =>
    owner in MAY_IMPORT
      ? problemsIn(join(workspace, "packages", owner, "src"), owner)
      : [`packages/${owner}: say what it may import, in scripts/check-imports.mjs.`],
  )
  .concat(problemsIn(join(workspace, "examples")));

for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
