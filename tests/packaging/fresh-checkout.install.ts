import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { root, until } from "../support/processes.js";
import { copyCheckout, INSTALL_LIMIT_MS, scratchFolder, succeed, userEnv, writeFiles } from "./checkout.js";

const scratch = scratchFolder();
const checkout = join(scratch, "a checkout");
const temporary = join(scratch, "tmp");

beforeAll(() => {
  copyCheckout(checkout);
  mkdirSync(temporary);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** In a process group of its own, as a shell would start it. */
function npmStart(args: string[] = [], cwd = checkout) {
  const child = spawn("npm", ["start", "--silent", "--prefix", checkout, "--", ...args], {
    cwd,
    env: { ...userEnv, TMPDIR: temporary },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  onTestFinished(() => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, "SIGKILL");
  });
  return {
    output,
    pressCtrlC: () => process.kill(-child.pid!, "SIGINT"),
    // The driver and the executors share its standard error, so this waits for all of them.
    ended: once(child, "close").then(([code]) => ({ code, ...output })),
  };
}

const figures = (stdout: string, label: string) =>
  [...stdout.matchAll(new RegExp(`^${label}: (\\d+)$`, "gm"))].map(([, figure]) => Number(figure));

async function expectNothingLeft() {
  expect(readdirSync(temporary).filter((name) => name.includes("millrace"))).toEqual([]);
  expect(readdirSync(checkout)).not.toContain(".millrace");
  expect(await succeed(checkout, "git", "status", "--porcelain")).toBe("");
}

describe("npm start", { timeout: INSTALL_LIMIT_MS }, () => {
  test("sets up, shows the figures grow over made-up traffic, and ends", async () => {
    const { code, stdout, stderr } = await npmStart().ended;
    expect(code, stderr).toBe(0);
    expect([...new Set(figures(stdout, "Requests"))].filter(Boolean)).toEqual([2000, 4000, 6000, 8000, 10_000]);
    expect(figures(stdout, "Lines that did not parse").at(-1)).toBe(3);
    expect(stdout).toContain("Content size: total 115073335, average 11507.3, min 0, max 50197");
    await expectNothingLeft();
  });

  test("reads a file or a glob from where it was typed, and starts afresh each time", async () => {
    const line = '192.0.2.1 - - [01/Mar/2024:12:00:00 +0000] "GET / HTTP/1.1" 200 10\n';
    writeFiles(scratch, { "my logs/a $b.log": line.repeat(3), "my logs/other.txt": line });
    for (const path of ["my logs/a $b.log", "my logs/*.log"]) {
      const { code, stdout, stderr } = await npmStart([path], scratch).ended;
      expect(code, stderr).toBe(0);
      expect(stderr).not.toContain("Resuming");
      expect(figures(stdout, "Requests").at(-1)).toBe(3);
    }
    expect(readdirSync(scratch).sort()).toEqual(["a checkout", "my logs", "tmp"]);
    await expectNothingLeft();
  });

  test.each(["missing", "missing/*.log"])("says that %s does not exist", async (path) => {
    const { code, stderr } = await npmStart([path], scratch).ended;
    expect(code).toBe(2);
    expect(stderr).toMatch(/^error: .*\/missing does not exist\. .*\n$/);
  });

  test("stops gracefully on Ctrl-C", async () => {
    const run = npmStart();
    await until("a batch is shown", () => run.output.stdout.includes("Requests: 2000"), INSTALL_LIMIT_MS);
    run.pressCtrlC();
    const { stdout, stderr } = await run.ended;
    expect(stderr).toContain("Stopping after this batch");
    expect(stderr).not.toContain("error");
    expect(figures(stdout, "Lines that did not parse")).toHaveLength(figures(stdout, "Requests").length);
    await expectNothingLeft();
  });
});

test("a change spoils Turbo's cache for all that depends on it", async () => {
  const hashes = async (): Promise<Record<string, string>> => {
    const tasks = ["bundle", "typecheck", "typecheck:programs"];
    const turbo = ["TURBO_TELEMETRY_DISABLED=1", join(root, "node_modules/.bin/turbo"), "--skip-infer", "run"];
    const plan = JSON.parse(await succeed(checkout, "env", ...turbo, ...tasks, "--dry=json"));
    return Object.fromEntries(plan.tasks.map((task: any) => [task.taskId, task.hash]));
  };
  let before = await hashes();
  const spoiledBy = async (file: string) => {
    appendFileSync(join(checkout, file), "\n");
    const after = await hashes();
    const spoiled = Object.keys(after).filter((task) => after[task] !== before[task]);
    before = after;
    return spoiled;
  };
  const downstream = ["//#bundle", "//#typecheck:programs", "@millrace/driver#typecheck", "@millrace/cli#typecheck"];

  const byStore = await spoiledBy("packages/store/src/redis/lua/update.lua");
  expect(byStore).toEqual(expect.arrayContaining(downstream));
  expect(byStore).not.toContain("@millrace/api#typecheck");
  expect(await spoiledBy("proto/millrace/control.proto")).toEqual(
    expect.arrayContaining([...downstream, "@millrace/shared#generate"]),
  );
});
