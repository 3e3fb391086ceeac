// From a checkout and Node to a built package. Set-up speaks on standard error, so standard output holds only results.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fail, root, run, say } from "./commands.mjs";

const { packageManager } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** Options of an outer `npm install -g` or `npm pack --dry-run`, which npm passes down in the environment. */
const OUTER_OPTIONS = /^npm_config_(global|location|dry_run)$/i;

/** Through npx, since Corepack cannot be relied on, and Turbo needs this very pnpm on its PATH. */
function pnpm(args, stdout = process.stderr) {
  const inherited = Object.entries(process.env).filter(([name]) => !OUTER_OPTIONS.test(name));
  return run("npx", ["--yes", "--prefer-offline", packageManager, ...args], {
    stdio: ["ignore", stdout, "inherit"],
    env: { ...Object.fromEntries(inherited), TURBO_TELEMETRY_DISABLED: "1", npm_config_update_notifier: "false" },
  });
}

export async function install() {
  const code = await pnpm([
    "install",
    "--frozen-lockfile",
    "--ignore-scripts",
    "--prod=false",
    "--loglevel=error",
    // A node_modules that npm made is replaced without a question that nobody may be there to answer.
    "--config.confirmModulesPurge=false",
  ]);
  if (code !== 0) fail("The dependencies were not installed. See the messages above.", code);
}

/** Gives Turbo's exit code. */
export function runTasks(args) {
  return pnpm(["exec", "turbo", "run", ...args], process.stdout);
}

export async function setUp() {
  say(`Installing with ${packageManager} and building.`);
  await install();
  const code = await pnpm(["exec", "turbo", "run", "bundle", "--output-logs=errors-only"]);
  if (code !== 0) fail("The build did not finish. See the messages above.", code);
}
