// Builds dist/dashboard/: the page, with its libraries bundled in, so that it loads nothing from elsewhere.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const SOURCE = "packages/dashboard";
const TARGET = "dist/dashboard";

export async function buildDashboard() {
  await build({
    entryPoints: [
      { in: `${SOURCE}/src/main.tsx`, out: "app" },
      { in: `${SOURCE}/src/styles/app.css`, out: "app" },
    ],
    outdir: TARGET,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2023",
    jsx: "automatic",
    jsxImportSource: "preact",
    logLevel: "warning",
  });
  cpSync(`${SOURCE}/src/static`, TARGET, { recursive: true });

  const { dependencies } = JSON.parse(readFileSync(`${SOURCE}/package.json`, "utf8"));
  const licences = Object.keys(dependencies)
    .filter((name) => !name.startsWith("@millrace/"))
    .map((name) => `${name}\n\n${readFileSync(`${SOURCE}/node_modules/${name}/LICENSE`, "utf8")}`);
  writeFileSync(`${TARGET}/licenses.txt`, licences.join("\n\n"));
}
