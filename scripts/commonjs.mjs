// Builds dist/commonjs/, for loaders that cannot require an ES module, such as Jest's. Node itself and bundlers require
// the ES modules, so that a program which mixes both styles has one copy of each class.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { build } from "esbuild";

const FOLDER = "dist/commonjs";
/** They have no CommonJS build, so Node's own `require` must load them. */
const ES_MODULES = ["@platformatic/kafka", "p-limit"];

const pastTheLoader = {
  name: "past-the-loader",
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path }) =>
      ES_MODULES.includes(path) ? { path, namespace: "node" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "node" }, ({ path }) => ({
      contents: `const { createRequire } = process.getBuiltinModule("module").Module;
        const loaded = createRequire(__filename)("${path}");
        module.exports = Object.assign(loaded.default ?? {}, loaded);`,
    }));
  },
};

/** `options` are those of the ES modules' build. The declarations must be built already. */
export async function buildCommonJs(options) {
  const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
  const names = Object.values(exports).map((paths) => basename(paths.default, ".js"));
  // CommonJS has no shared chunks, so one file holds every entry point, and runs each when it is first asked for.
  const contents = names.map((name) => `exports.${name} = () => require("./${name}.ts");`).join("\n");
  await build({
    ...options,
    stdin: { contents, resolveDir: "packages/millrace/src" },
    outfile: `${FOLDER}/entry-points.js`,
    format: "cjs",
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "moduleUrl" },
    banner: { js: `"use strict";\nconst moduleUrl = require("node:url").pathToFileURL(__filename).href;` },
    plugins: [pastTheLoader],
  });
  writeFileSync(`${FOLDER}/package.json`, '{ "type": "commonjs" }\n');
  for (const name of names)
    writeFileSync(`${FOLDER}/${name}.js`, `module.exports = require("./entry-points.js").${name}();\n`);
  for (const file of readdirSync("dist")) if (file.endsWith(".d.ts")) copyFileSync(`dist/${file}`, `${FOLDER}/${file}`);
}
