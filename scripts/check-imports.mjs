// Checks that imports point one way, and only at what a package exports. The argument is the workspace's folder.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
import { importsOf } from "./imports-of.mjs";

const MAY_IMPORT = {
  shared: [],
  store: ["shared"],
  connectors: ["shared"],
  api: ["shared", "connectors"],
  driver: ["shared", "store"],
  executor: ["shared", "store"],
  millrace: ["shared", "store", "connectors", "api", "driver", "executor"],
  dashboard: ["shared"],
  cli: ["shared", "store", "connectors", "api", "driver", "executor", "millrace"],
};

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
  if (isBuiltin(name) || shipped.some((dependency) => `${name}/`.startsWith(`${dependency}/`))) return undefined;
  return "it is not a runtime dependency of the root package";
}

function problemsIn(folder, owner) {
  if (!existsSync(folder)) return [];
  const files = readdirSync(folder, { recursive: true }).filter((name) => /\.[cm]?[jt]sx?$/.test(name));
  return files.flatMap((path) => {
    const file = join(folder, path);
    const { text, imports } = importsOf(file);
    return imports.flatMap(({ name, start }) => {
      const problem = problemOf(owner, folder, file, name);
      if (!problem) return [];
      const line = text.slice(0, start).split("\n").length;
      return [`${relative(workspace, file)}:${line}: cannot import "${name}": ${problem}.`];
    });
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
