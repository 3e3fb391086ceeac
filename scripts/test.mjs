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
// These take minutes, and have commands of their own: `test:faults` and `test:spark`. They also run when they are named.
const LONG_SUITES = ["tests/faults/**", "tests/api/conformance-spark.test.ts"];
const leftOut = args.length === 0 ? LONG_SUITES.map((files) => `--exclude=${files}`) : [];
const reporters = args.some((arg) => arg.startsWith("--reporter")) ? [] : ["--reporter=default"];
const tally = "--reporter=./scripts/tally-reporter.mjs";
process.exit(await run("node_modules/.bin/vitest", ["run", ...config, ...leftOut, ...args, ...reporters, tally]));
