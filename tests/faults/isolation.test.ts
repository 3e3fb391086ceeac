import { readdirSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Rig } from "../../chaos/rig.js";
import { committedState } from "../support/committed-state.js";
import { publish, useCluster, useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";
import { startRedis, type RedisServer } from "../support/redis-server.js";
import { jobFile, misbehavingJob } from "./misbehaving-job.js";
import { expectExact, LONG } from "./rigs.js";

const misdeeds = {
  throws: ['throw new Error("bad record");', /bad record/],
  exits: ["process.exit(3);", /called process\.exit\(3\)/],
  rejects: ['Promise.reject(new Error("nobody listens"));', /nothing awaited it[^]*nobody listens/],
  loops: ["for (;;);", /made no progress for 5 s/],
  hangs: ["await new Promise(() => {});", /made no progress for 5 s/],
} as const;

// The short time limit has a cluster of its own, or on a busy machine it would come before the other failures.
describe.concurrent.each([
  { deeds: ["throws", "exits", "rejects"], more: [], limit: "10m" },
  { deeds: ["loops"], more: [["hangs", "source"]], limit: "5s" },
])("beside a healthy job, with a time limit of $limit", ({ deeds, more, limit }) => {
  let redis: RedisServer;
  let rig: Rig;
  let before: { failedTries: number; restoredShards: number };
  beforeAll(async () => {
    redis = await startRedis();
    rig = await Rig.start({ executors: 1, store: redis.url, driverFlags: ["--task-timeout", limit] });
    before = await rig.steady();
  });
  afterAll(async () => {
    await rig.close();
    await redis.stop();
  });

  const cases = deeds.flatMap((misdeed) => ["executor", "driver"].map((where) => [misdeed, where]));
  test.concurrent.for([...cases, ...more])("a job that %s on the %s fails alone", LONG, async ([misdeed, where]) => {
    const { cluster } = rig;
    const [code, message] = misdeeds[misdeed as keyof typeof misdeeds];
    const name = `${misdeed}-on-${where}`;
    await cluster.millrace("submit", misbehavingJob(cluster, name, where!, code));
    const job = await cluster.jobReaches(name, ({ state }) => state === "failed");
    expect(job.reason).toMatch(message);
    expect(await committedState(cluster, name, "sum")).toEqual([["sum", 3]]);
  });

  test.sequential("which has noticed nothing", async () => {
    const { failedTries, restoredShards } = before;
    expect(await rig.commitsAgain()).toMatchObject({ failedTries, restoredShards });
    await expectExact(rig);
  });
});

test("a job that cannot start on the driver leaves no thread on an executor", LONG, async () => {
  const cluster = await useCluster({ executors: 1 });
  const threads = () => readdirSync(`/proc/${cluster.executors[0]!.pid}/task`).length;
  const body = `
    const open = async () => {
      while (!(await import("node:fs")).existsSync(${JSON.stringify(cluster.path("go"))})) await new Promise(setImmediate);
      throw new Error("no good");
    };
    ssc.stream({ kind: "broken", open, async *read() {} }).print();`;
  const idle = threads();
  const submit = cluster.spawn(["submit", jobFile(cluster, "broken", body)]);
  await until("the executor expects the job", () => threads() > idle);
  publish(cluster.path("go"), "");
  expect(await submit.exited).toMatchObject({ code: 1, stderr: expect.stringContaining("no good") });
  await until("its thread has ended", () => threads() <= idle);
});

test("the job that passes the memory budget fails, and memory that a job has freed is free", LONG, async () => {
  const cluster = await useCluster({ executors: 1, executorFlags: ["--max-state-memory", "24MB"] });
  // Each step is a range of keys, which gets a kilobyte each or is deleted.
  const submit = (name: string, steps: [from: number, to: number, keep: boolean][]) => {
    const body = `
      ssc.queueStream(${JSON.stringify(steps.map((step) => [step]))})
        .flatMap(([from, to, keep]) => Array.from({ length: to - from }, (_, at) => [from + at, keep]))
        .mapWithState((_, keep, state) => void (keep ? state.update("x".repeat(1000)) : state.remove()), { name: "big" })
        .print();`;
    return cluster.millrace("submit", jobFile(cluster, name, body));
  };

  await submit("shrinks", [
    [0, 14_000, true],
    [0, 14_000, false],
  ]);
  await cluster.jobReaches("shrinks", ({ batch, stateBytes }) => batch > 2 && stateBytes < 1_000_000);
  await submit("grows", [
    [0, 14_000, true],
    [14_000, 60_000, true],
  ]);
  const failed = await cluster.jobReaches("grows", ({ state }) => state === "failed");
  expect(failed).toMatchObject({ batch: 1, reason: expect.stringMatching(/the budget is 24 MiB.*--max-state-memory/) });
  expect(await cluster.exportState("grows", "big")).toHaveLength(14_000);
  expect(await cluster.job("shrinks")).toMatchObject({ state: "running", failedTries: 0 });
});

test("a batch, and even one record, can be far larger than a gRPC message", LONG, async () => {
  const sandbox = useSandbox();
  // 40 MB under one key, and 100 MB under others, go through a shuffle, into state, and to the driver.
  const body = `
    ssc.queueStream([[0, 1, 2, 3]])
      .repartition(4)
      .flatMap((n) => Array.from({ length: 250 }, (_, at) => [n * 250 + at, "x".repeat(n + at === 0 ? 40e6 : 1e5)]))
      .updateStateByKey(([text]) => text, { name: "texts" })
      .foreachRDD(async (rdd) => {
        const pairs = await rdd.collect();
        console.log(pairs.length, pairs.reduce((sum, [, text]) => sum + text.length, 0));
      });`;
  const printed = await sandbox.millrace("run", jobFile(sandbox, "large", body), "--executors", "2", "--batches", "1");
  expect(printed).toBe(`1000 ${40e6 + 999 * 1e5}\n`);
});
