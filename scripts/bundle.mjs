// Builds dist/: the entry points with the chunks that they share, and their declarations.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { build } from "esbuild";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist", { recursive: true, force: true });

await build({
  entryPoints: {
    index: "packages/millrace/src/index.ts",
    testing: "packages/millrace/src/testing.ts",
    cli: "packages/cli/src/cli.ts",
    "driver-thread": "packages/cli/src/threads/driver-thread.ts",
    "executor-thread": "packages/cli/src/threads/executor-thread.ts",
    "inspect-thread": "packages/cli/src/threads/inspect-thread.ts",
  },
  outdir: "dist",
  bundle: true,
  // The entry points must share one copy of each class.
  splitting: true,
  // Bundling turns constants into variables, which V8 cannot fold. This inlines them, and keeps names and lines.
  minifySyntax: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: Object.keys(dependencies),
  loader: { ".lua": "text" },
  logLevel: "warning",
});

execFileSync("node_modules/.bin/tsc", ["-p", "tsconfig.types.json"], { stdio: "inherit" });

// The workspace's packages are not installed with this one, so declarations must reach them by path.
const types = "dist/types";
for (const name of readdirSync(types, { recursive: true }).filter((file) => file.endsWith(".d.ts"))) {
  const file = join(types, name);
  const text = readFileSync(file, "utf8").replaceAll(/"@millrace\/(\w+)"/g, (_, target) => {
    return JSON.stringify(`./${relative(dirname(file), join(types, target, "src/index.js"))}`);
  });
  writeFileSync(file, text);
}
