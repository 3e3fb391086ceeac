import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Rig } from "../../chaos/rig.js";
import { committedState } from "../support/committed-state.js";
import { useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";
import { startRedis, type RedisServer } from "../support/redis-server.js";
import { jobFile, misbehavingJob } from "./misbehaving-job.js";
import { expectExact, LONG } from "./rigs.js";

const OUT_OF_HEAP = /ran out of heap, of which it may use 48 MiB/;

const hoards = {
  "many-arrays": "for (const all = []; ; ) all.push(new Array(10_000).fill(0.5));",
  numbers: "for (const all = []; ; ) all.push(0.5);",
  objects: "for (const all = []; ; ) all.push({ at: all.length });",
  strings: 'for (const all = []; ; ) all.push("x".repeat(all.length % 100) + all.length);',
  map: "for (const all = new Map(); ; ) all.set(all.size, [all.size]);",
  // Searching a string makes V8 store it whole. V8's own limit on its length may come first.
  doubling: 'for (let text = "ab"; !text.includes("c"); ) text += text;',
  "one-allocation": "globalThis.kept = new Array(12e6).fill(0.5); for (;;);",
};

const aborts = {
  trap: '"x".repeat(135e6).split("");',
  // The check is blinded, as it is by a call that runs out of memory before V8 looks for interrupts. A read-only
  // element turns the array into a hash table, and V8 is out of memory at once because it has none of that size.
  fatal: `
    (await import("node:v8")).default.getHeapStatistics = () => ({ total_heap_size: 0, used_heap_size: 0 });
    (await import("node:module")).syncBuiltinESMExports();
    Object.defineProperty(new Array(23e6).fill(0), 0, { writable: false });`,
};

describe("beside a healthy job", () => {
  let redis: RedisServer;
  let rig: Rig;
  beforeAll(async () => {
    redis = await startRedis();
    const heap = ["--max-heap", "48MB"];
    rig = await Rig.start({ executors: 1, store: redis.url, driverFlags: heap, executorFlags: heap });
  });
  afterAll(async () => {
    await rig.close();
    await redis.stop();
  });

  async function failureOf(name: string): Promise<string> {
    const { reason } = await rig.cluster.jobReaches(name, ({ state }) => state === "failed");
    expect(await committedState(rig.cluster, name, "sum")).toEqual([["sum", 3]]);
    return reason;
  }

  test.for(Object.entries(hoards))("a job that hoards (%s) fails alone", LONG, async ([way, code]) => {
    const { failedTries, restoredShards } = await rig.commitsAgain();
    await Promise.all(
      (["executor", "driver"] as const).map(async (where) => {
        await rig.cluster.millrace("submit", misbehavingJob(rig.cluster, `${way}-${where}`, where, code));
        const reason = await failureOf(`${way}-${where}`);
        expect(reason).toMatch(way === "doubling" ? /ran out of heap|Invalid string length/ : OUT_OF_HEAP);
      }),
    );
    expect(await rig.commitsAgain()).toMatchObject({ failedTries, restoredShards });
  });

  test("a job that only makes garbage, many times its limit and in one task, goes on", LONG, async () => {
    const code = `
      const recent = [];
      for (let at = 0; at < 40; at++) recent[at % 8] = JSON.stringify(new Array(2e5).fill(at)).replace(/1/, "2");
      for (let at = 0; at < 60; at++) recent[at % 2] = new Array(1e6).fill(0.5);`;
    await rig.cluster.millrace("submit", misbehavingJob(rig.cluster, "garbage", "executor", code));
    expect(await rig.cluster.jobReaches("garbage", ({ batch }) => batch >= 3)).toMatchObject({ failedTries: 0 });
    await rig.cluster.millrace("stop", "garbage");
  });

  test.for([
    ["trap", "executor"],
    ["trap", "driver"],
  ] as const)("a job that makes V8 abort (%s) ends the %s once, and takes the blame", LONG, async ([way, where]) => {
    const name = `${way}-${where}`;
    const victim = where === "driver" ? rig.drivers[0]!.process : rig.executors[0]!.process;
    await rig.cluster.millrace("submit", misbehavingJob(rig.cluster, name, where, aborts[way]));
    await until("the process has ended", () => !victim.running, LONG.timeout);
    expect(victim.stderr).toMatch(/invalid size error/);
    await (where === "driver" ? rig.restartDriver(rig.drivers[0]!) : rig.addExecutor());
    expect(await failureOf(name)).toMatch(/made Node abort a whole process/);
    await rig.commitsAgain();
  });

  test("a fatal error in V8 leaves the environment in no file", LONG, async () => {
    const victim = rig.executors[0]!.process;
    // It aborts only once. The jobs that keep killing a process are in killers.test.ts.
    const once = `const fs = await import("node:fs"), file = ${JSON.stringify(rig.cluster.path("has-aborted"))};
      if (fs.existsSync(file)) throw new Error("that is enough");
      fs.writeFileSync(file, "");`;
    await rig.cluster.millrace("submit", misbehavingJob(rig.cluster, "fatal", "executor", once + aborts.fatal));
    await until("the process has ended", () => !victim.running, LONG.timeout);
    expect(victim.stderr).toMatch(/FATAL ERROR/);
    // No successor has started yet, which could have cleared up.
    const files = [rig.cluster.env["TMPDIR"]!, rig.cluster.folder]
      .flatMap((folder) => (readdirSync(folder, { recursive: true }) as string[]).map((path) => join(folder, path)))
      .filter((path) => !path.includes("workload") && statSync(path).isFile());
    expect(files.filter((path) => readFileSync(path).includes("XDG_CONFIG_HOME"))).toEqual([]);
    await rig.addExecutor();
    expect(await failureOf("fatal")).toMatch(/that is enough/);
    await rig.commitsAgain();
  });

  test("which is exact, and no report is left with the environment in it", async () => {
    await expectExact(rig);
    const left = readdirSync(rig.cluster.env["TMPDIR"]!, { recursive: true }) as string[];
    expect(left.filter((path) => /report|aborted/.test(path))).toEqual([]);
    expect(left.filter((path) => /^millrace-threads-[^/]+$/.test(path))).toHaveLength(2);
  });
});

test("with the default heap, an array fails its job before it outgrows V8's largest", LONG, async () => {
  const sandbox = useSandbox();
  const body = "ssc.queueStream([[1]]).foreachRDD(() => { for (const all = []; ; ) all.push(1); });";
  const exit = await sandbox.spawn(["run", jobFile(sandbox, "endless", body), "--executors", "1"]).exited;
  expect(exit).toMatchObject({ code: 1, stderr: expect.stringMatching(/ran out of heap for one array.* 640 MiB/) });
});
