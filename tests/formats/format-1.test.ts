import { copyFileSync, cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { publish, useCluster, useSandbox } from "../support/fixtures.js";
import { freePort, startRedis } from "../support/redis-server.js";

/*
 * The files in 1/ were written by the first release, and must open in every later one: never write them again.
 * They hold three commits of 1/job.ts, the plan of a fourth batch, and a line that its socket received after that plan.
 */
const stored = (name) => join(import.meta.dirname, "1", name);

async function openCheckpoint(kind, sandbox) {
  if (kind === "folder") {
    cpSync(stored("folder"), sandbox.path("state"), { recursive: true });
    return sandbox.path("state");
  }
  copyFileSync(stored("redis.rdb"), sandbox.path("dump.rdb"));
  const redis = await startRedis(["--appendonly", "no", "--dir", sandbox.folder]);
  onTestFinished(() => redis.stop());
  return redis.url;
}

const LONG_KEY = "a key that is too long to be held inline, é";

const sums = (a, seven, object, long) =>
  new Set([
    ["a", a],
    [7, seven],
    [{ $bigint: "7" }, 1],
    [{ a: [true], b: null }, object],
    [LONG_KEY, long],
    [{ $date: "1970-01-01T00:00:00.005Z" }, 2],
    [{ $bytes: "aGk=" }, 2],
  ]);

const objects = (stats, steps) => ({
  stats: { $class: ["StatCounter", stats] },
  trail: {
    $class: ["Trail", { steps: [{ $number: "-0" }, "\ud800", { $map: [[{ $bigint: "1" }, { $set: [] }]] }, ...steps] }],
  },
});

// Batch 4 is replayed at its own time. The windows then empty tick by tick, and only after that is there new input.
const WINDOWS = '{"plain":[1,3,6,10,10,9,7,4,5],"inverse":[1,2,3,4,4,3,2,1,0,1]}';

it.each(["folder", "redis"])("opens the %s checkpoint whole, and resumes from it", async (kind) => {
  const sandbox = useSandbox();
  const checkpoint = ["--checkpoint", await openCheckpoint(kind, sandbox)];
  const state = (operator) => sandbox.exportState("format", operator, ...checkpoint);
  expect(new Set(await state("sums"))).toEqual(sums(6, 1, 1, 2));
  expect(Object.fromEntries(await state("objects"))).toEqual({
    a: objects([3, 2, 2, 3, 1], [1, 2, 3]),
    gone: objects([2, 0.5, 0.5, 1, 0], [1, 0]),
  });

  publish(sandbox.path("in/lines.txt"), "from a file\nadded since\n");
  const env = { FORMAT_PORT: String(await freePort()) };
  const run = await sandbox.spawn(["run", stored("job.ts"), "--batches", "7", ...checkpoint], env).exited;
  expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining(`10 ${WINDOWS}\n`) });
  expect(new Set(await state("sums"))).toEqual(sums(15, 5, 6, 7));
  expect(Object.fromEntries(await state("objects"))).toEqual({ a: objects([5, 3, 10, 5, 1], [1, 2, 3, 4, 5]) });
  expect(Object.fromEntries(await state("lines"))).toEqual({ "from a file": 1, "added since": 1, early: 1, late: 1 });
});

it("runs the code that a checkpoint holds", async () => {
  const sandbox = useSandbox();
  process.env["FORMAT_PORT"] = String(await freePort());
  onTestFinished(() => void delete process.env["FORMAT_PORT"]);
  const cluster = await useCluster({ executors: 1, store: await openCheckpoint("folder", sandbox) });
  expect(await cluster.millrace("start", "format")).toBe('Resumed "format" after batch 3.\n');
  await cluster.driver.prints(/^10 .*\n/m);
  expect(cluster.driver.stdout).toContain(`10 ${WINDOWS}\n`);
});
