// `npm test`: sets up, then runs Vitest with the arguments given.
import { run } from "./workspace/commands.mjs";
import { setUp } from "./workspace/set-up.mjs";
import { ensureSystemPackages } from "./workspace/system-packages.mjs";

await setUp();
await ensureSystemPackages();

const args = process.argv.slice(2);
const reporters = args.some((arg) => arg.startsWith("--reporter")) ? [] : ["--reporter=default"];
const tally = "--reporter=./scripts/tally-reporter.mjs";
process.exit(await run("node_modules/.bin/vitest", ["run", ...args, ...reporters, tally]));
