// `npm start [-- PATH]`: the log analyzer on a driver and two executors, over PATH or over made-up traffic.
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { demoTraffic } from "./demo-traffic.mjs";
import { fail, launch, root, say, SIGNALS } from "./workspace/commands.mjs";
import { setUp } from "./workspace/set-up.mjs";

const LOGS = 5;
const REQUESTS_PER_LOG = 2000;
const WRONG_USAGE = 2;

// npm runs scripts in the package's folder, and passes on the one in which it was typed.
const userFolder = process.env.INIT_CWD ?? process.cwd();
const [path, ...surplus] = process.argv.slice(2);
if (surplus.length > 0 || path === "")
  fail("Name one log, folder or glob, and quote a glob: npm start -- 'logs/*.log'", WRONG_USAGE);
if (path !== undefined) checkExists(path);

await setUp();

let interrupted = false;
for (const signal of SIGNALS) process.on(signal, () => (interrupted = true));

const scratch = mkdtempSync(join(tmpdir(), "millrace-start-"));
try {
  process.exitCode = await (path === undefined ? analyzeTraffic() : analyze(path, ["--until-idle"]).exited);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

/** The job itself would wait for the path to appear. Of a glob, the folder before its first wildcard must exist. */
function checkExists(path) {
  const fixedPart = path.replace(/[^/]*[*?[{].*$/s, "");
  if (existsSync(resolve(userFolder, path)) || existsSync(resolve(userFolder, fixedPart))) return;
  fail(
    `${resolve(userFolder, fixedPart)} does not exist. Name an access log, a folder of them or a glob.`,
    WRONG_USAGE,
  );
}

function analyze(input, flags, stdout = "inherit") {
  const job = [join(root, "examples/log-analyzer.ts"), `--param=input=${input}`];
  const cluster = ["--executors=2", `--checkpoint=${join(scratch, "checkpoint")}`];
  return launch(process.execPath, [join(root, "dist/cli.js"), "run", ...job, ...cluster, ...flags], {
    cwd: userFolder,
    stdio: ["ignore", stdout, "inherit"],
  });
}

/** Each log appears once the one before it is reported, so that a batch holds one log on a machine of any speed. */
async function analyzeTraffic() {
  say(`Analyzing ${LOGS} batches of made-up traffic. For your own: npm start -- path/to/access.log`);
  const logs = demoTraffic(LOGS, REQUESTS_PER_LOG);
  const folder = join(scratch, "logs");
  const publish = (index) => {
    writeFileSync(join(scratch, "draft"), logs[index]);
    renameSync(join(scratch, "draft"), join(folder, `access-${index + 1}.log`));
  };
  mkdirSync(folder);
  publish(0);

  let reported = 0;
  // A log that comes too late for its batch leaves that batch empty. The job is then resumed for the logs that remain.
  while (reported < LOGS && !interrupted) {
    const before = reported;
    const { child, exited } = analyze(folder, [`--batches=${LOGS - reported}`], "pipe");
    // A reader such as `head` has seen enough.
    process.stdout.on("error", () => (interrupted ||= child.kill()));
    createInterface(child.stdout).on("line", (line) => {
      if (line === `Requests: ${(reported + 1) * REQUESTS_PER_LOG}` && ++reported < LOGS) publish(reported);
      process.stdout.write(`${line}\n`);
    });
    const code = await exited;
    if (code !== 0) return code;
    if (reported === before && !interrupted) {
      say("error: The log analyzer did not report the requests that it was given.");
      return 1;
    }
  }
  return 0;
}
