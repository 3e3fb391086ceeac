// Installs other versions of Node, from the `node` package on npm.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fail, root, run } from "./commands.mjs";

export const NODE_VERSIONS = { 22: "22.23.3", 24: "24.21.0" };

/** Returns the folder that holds that version's `node`. */
export async function installNode(major) {
  const version = NODE_VERSIONS[major];
  if (!version) fail(`Node ${major} is not among the tested versions, ${Object.keys(NODE_VERSIONS).join(" and ")}.`);
  const prefix = join(root, "node_modules/.cache", `node-${version}`);
  const folder = join(prefix, "node_modules/node/bin");
  if (existsSync(join(folder, "node"))) return folder;
  mkdirSync(prefix, { recursive: true });
  writeFileSync(join(prefix, "package.json"), JSON.stringify({ private: true, dependencies: { node: version } }));
  // The package's install script is what fetches the binary for this platform.
  const args = ["install", "--ignore-scripts=false", "--no-audit", "--no-fund", "--loglevel=error"];
  const code = await run("npm", args, { cwd: prefix, stdio: ["ignore", process.stderr, "inherit"] });
  if (code !== 0 || !existsSync(join(folder, "node")))
    fail(`Node ${version} was not installed. See the messages above.`);
  return folder;
}
