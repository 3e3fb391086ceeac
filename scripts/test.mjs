// `npm test`: sets up, then runs Vitest with the arguments given.
import { run } from "./workspace/commands.mjs";
import { setUp } from "./workspace/set-up.mjs";
import { ensureSystemPackages } from "./workspace/system-packages.mjs";

const args = process.argv.slice(2);
const isOtherSuite = args.includes("--config");

await setUp();
// A suite with a configuration of its own has no test of the dashboard or of log rotation.
await ensureSystemPackages(isOtherSuite ? [] : ["chromium", "postgres", "logrotate"]);

const config = isOtherSuite ? [] : ["--config", "tests/vitest.config.ts"];
// The long suites have commands of their own, and also run when they are named.
if (args.length === 0) process.env.LEAVE_OUT_LONG_SUITES = "1";
const reporters = args.some((arg) => arg.startsWith("--reporter")) ? [] : ["--reporter=default"];
const tally = "--reporter=./scripts/tally-reporter.mjs";
process.exit(await run("node_modules/.bin/vitest", ["run", ...config, ...args, ...reporters, tally]));
