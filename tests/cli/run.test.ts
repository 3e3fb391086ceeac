import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { printedBatches, publish, useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";

const counting = (check) => `import { defineJob } from "millrace";

function parse(line: string): number {
  ${check}
  return line.length;
}

export default defineJob({ name: "sum", batchInterval: 20 }, (ssc) => {
  ssc
    .queueStream([["a"], ["bb"], ["bad"], ["dddd"]])
    .map((line) => ["length", parse(line)])
    .updateStateByKey<number>((lengths, sum = 0) => lengths.reduce((a, b) => a + b, sum), { name: "sums" })
    .print();
});
`;

function childrenOf(pid) {
  const table = execFileSync("ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" });
  const rows = table
    .trim()
    .split("\n")
    .map((row) => row.trim().split(/\s+/).map(Number));
  return rows.filter(([, parent]) => parent === pid).map(([child]) => child);
}

/** A process that has ended, but that nobody has reaped yet, counts as gone. */
function living(pids) {
  const table = execFileSync("ps", ["-A", "-o", "pid=,stat="], { encoding: "utf8" });
  return pids.filter((pid) => new RegExp(`^\\s*${pid}\\s+[^Z\\s]`, "m").test(table));
}

async function startEndlessJob() {
  const sandbox = useSandbox();
  publish(sandbox.path("job.ts"), counting(""));
  const run = sandbox.spawn(["run", "job.ts"]);
  await run.prints(/\(length,10\)/);
  const executors = living(childrenOf(run.pid));
  expect(executors).toHaveLength(2);
  return { sandbox, run, executors };
}

it("shows a function's own stack, keeps the last commit, and resumes with fixed code", async () => {
  const sandbox = useSandbox();
  const file = publish(
    sandbox.path("my jobs/job.ts"),
    counting('if (line === "bad") throw new RangeError("no good");'),
  );
  const failed = await sandbox.spawn(["run", file, "--until-idle", "--log-level", "error"]).exited;
  expect(failed.code).toBe(1);
  expect(failed.stderr).toBe(`error: Job "sum" failed. map at ${file}:11:6 failed on the record 'bad':
RangeError: no good
    at parse (${file}:4:29)
    at <anonymous> (${file}:11:31)
The last commit stands. Run the job again to resume from it.
`);
  expect(printedBatches(failed.stdout).map(({ lines }) => lines)).toEqual([["(length,1)"], ["(length,3)"]]);
  expect(await sandbox.exportState("sum", "sums")).toEqual([["length", 3]]);

  publish(file, counting(""));
  const fixed = await sandbox.millrace("run", file, "--until-idle");
  expect(printedBatches(fixed).map(({ lines }) => lines)).toEqual([["(length,6)"], ["(length,10)"]]);
});

it("stops gracefully on Ctrl-C, and leaves no process behind", async () => {
  const { sandbox, run, executors } = await startEndlessJob();
  run.signal("SIGINT");
  const { code, stdout } = await run.exited;
  expect(code).toBe(0);
  expect(living(executors)).toEqual([]);

  const again = await sandbox.spawn(["run", "job.ts", "--batches", "1"]).exited;
  expect(again.stderr).toContain(`after batch ${printedBatches(stdout).length},`);
});

it("leaves no process behind when it is killed, and its lock is not in the way", async () => {
  const { sandbox, run, executors } = await startEndlessJob();
  run.signal("SIGKILL");
  await until("the executors have ended", () => living(executors).length === 0);
  expect(await sandbox.millrace("run", "job.ts", "--batches", "1")).toContain("(length,10)");
});

it.each([
  ["a job that does not load", (_, sandbox) => publish(sandbox.path("go"), "")],
  ["being killed", (run) => run.signal("SIGKILL")],
])("leaves no executor waiting for its driver after %s", async (_, end) => {
  const sandbox = useSandbox();
  const job = `import { existsSync } from "node:fs";
    console.log("loading");
    while (!existsSync("go")) await new Promise((resolve) => setTimeout(resolve, 10));
    throw new Error("no good");`;
  const run = sandbox.spawn(["run", publish(sandbox.path("job.ts"), job)]);
  await run.prints(/loading/);
  const children = childrenOf(run.pid);
  expect(children.length).toBeGreaterThanOrEqual(2);
  end(run, sandbox);
  await until("its children have ended", () => living(children).length === 0);
  expect(existsSync(sandbox.path(".millrace"))).toBe(false);
});

it("replaces an executor that is killed", async () => {
  const { run, executors } = await startEndlessJob();
  for (const pid of executors) process.kill(pid, "SIGKILL");
  await until(
    "there are two new executors",
    () => living(childrenOf(run.pid)).filter((pid) => !executors.includes(pid)).length === 2,
  );
  const seen = printedBatches(run.stdout).length;
  await until("batches go on", () => printedBatches(run.stdout).length > seen + 1);
  expect(printedBatches(run.stdout).at(-1).lines).toEqual(["(length,10)"]);
});

it("refuses a folder that another run is using", async () => {
  const { sandbox } = await startEndlessJob();
  const second = await sandbox.spawn(["run", "job.ts"]).exited;
  expect(second.code).toBe(1);
  expect(second.stderr).toMatch(/\.millrace is in use by another Millrace process.*choose another checkpoint/);
});

it("takes each flag from its variable", async () => {
  const sandbox = useSandbox();
  publish(sandbox.path("job.ts"), counting(""));
  const env = {
    MILLRACE_CHECKPOINT: "elsewhere",
    MILLRACE_BATCHES: "6",
    MILLRACE_UNTIL_IDLE: "false",
    MILLRACE_EXECUTORS: "1",
  };
  expect(printedBatches((await sandbox.spawn(["run", "job.ts"], env).exited).stdout)).toHaveLength(6);
  expect(await sandbox.exportState("sum", "sums", "--checkpoint", "elsewhere")).toEqual([["length", 10]]);
});
