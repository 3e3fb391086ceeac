// `npm run bench` and its like: sets up as `npm test` does, then runs a TypeScript file with the arguments after it.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fail, root, run } from "./workspace/commands.mjs";
import { setUp } from "./workspace/set-up.mjs";
import { ensureSystemPackages } from "./workspace/system-packages.mjs";

const [file = "", ...args] = process.argv.slice(2);
if (!file || !existsSync(resolve(root, file))) fail(`There is no program "${file}". Name a TypeScript file.`, 2);

await setUp();
await ensureSystemPackages();
process.exit(await run(process.execPath, ["--import", "tsx", file, ...args]));
