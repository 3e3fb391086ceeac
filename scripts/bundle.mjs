// Builds dist/: the entry points with the chunks that they share, their declarations, and the dashboard.
import { readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { buildCommonJs } from "./commonjs.mjs";
import { buildDashboard } from "./dashboard.mjs";
import { buildDeclarations } from "./declarations.mjs";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** CommonJS packages that only the command line uses. To import one, Node first parses it for its exports. */
const REQUIRED = ["@grpc/grpc-js", "commander", "esbuild", "protobufjs/light.js"];

const byRequire = {
  name: "require",
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path }) =>
      REQUIRED.includes(path) ? { path, namespace: "require" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "require" }, ({ path }) => ({
      contents: `import { createRequire } from "node:module";
        const loaded = createRequire(import.meta.url)("${path}");
        export default loaded;
        export const { ${exportsOf(path).join(", ")} } = loaded;`,
    }));
  },
};

function exportsOf(name) {
  return Object.keys(createRequire(import.meta.url)(name)).filter((key) => key !== "default");
}

rmSync("dist", { recursive: true, force: true });

const options = {
  bundle: true,
  // Bundling turns constants into variables, which V8 cannot fold. This inlines them, and keeps names and lines.
  minifySyntax: true,
  platform: "node",
  target: "node20",
  external: Object.keys(dependencies),
  loader: { ".lua": "text" },
  // A job's `import()` is passed on to Node as it is, with its options.
  logOverride: { "unsupported-dynamic-import": "silent" },
  logLevel: "warning",
};

await build({
  ...options,
  entryPoints: {
    index: "packages/millrace/src/index.ts",
    client: "packages/millrace/src/client.ts",
    testing: "packages/millrace/src/testing.ts",
    redis: "packages/millrace/src/redis.ts",
    kafka: "packages/millrace/src/kafka.ts",
    postgres: "packages/millrace/src/postgres.ts",
    cli: "packages/cli/src/cli.ts",
    "driver-thread": "packages/cli/src/threads/driver-thread.ts",
    "executor-thread": "packages/cli/src/threads/executor-thread.ts",
    "inspect-thread": "packages/cli/src/threads/inspect-thread.ts",
  },
  outdir: "dist",
  // The entry points must share one copy of each class.
  splitting: true,
  format: "esm",
  plugins: [byRequire],
});

await buildDashboard();
await buildDeclarations();
await buildCommonJs(options);
