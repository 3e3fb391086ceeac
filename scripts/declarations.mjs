// The declarations of the package's entry points. Bundling them drops every type that a user cannot reach, and with
// those the need for the workspace's packages, which are not installed with this one.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { build } from "rolldown";
import { dts } from "rolldown-plugin-dts";

const exportsOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).exports;

export async function buildDeclarations() {
  const emitted = mkdtempSync(join(tmpdir(), "millrace-types-"));
  const declarationOf = (name, source) => join(emitted, name, source.replace(/\.ts$/, ".d.ts"));
  const workspacePackages = {
    name: "workspace-packages",
    resolveId(id) {
      const [, name, path] = /^@millrace\/([^/]+)(.*)$/.exec(id) ?? [];
      return name && declarationOf(name, exportsOf(join("packages", name))[`.${path}`]);
    },
  };
  const entries = Object.values(exportsOf(".")).map((entry) => basename(entry.default, ".js"));
  try {
    execFileSync("node_modules/.bin/tsc", ["-p", "tsconfig.types.json", "--outDir", emitted], { stdio: "inherit" });
    await build({
      input: Object.fromEntries(entries.map((name) => [name, declarationOf("millrace", `src/${name}.ts`)])),
      external: /^(?!@millrace\/)[^./]/,
      treeshake: { moduleSideEffects: false },
      experimental: { attachDebugInfo: "none" },
      checks: { pluginTimings: false },
      plugins: [workspacePackages, dts({ dtsInput: true, tsconfig: false })],
      output: { dir: "dist" },
    });
  } finally {
    rmSync(emitted, { recursive: true, force: true });
  }
}
