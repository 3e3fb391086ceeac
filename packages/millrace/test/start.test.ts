import { expect, it, onTestFinished } from "vitest";
import { publish, useSandbox } from "../../../tests/support/fixtures.js";
import { until } from "../../../tests/support/processes.js";
import { startRedis } from "../../../tests/support/redis-server.js";
import { defineJob, start } from "../src/index.js";
import { total } from "./both-ways.js";

function wordCount(fails = false) {
  const seen = { counts: {} as Record<string, number> };
  const params = { input: {}, weight: { default: 1 }, upper: { default: false } };
  const job = defineJob(
    { name: "words", batchInterval: 20, partitions: 4, params },
    (ssc, { input, weight, upper }) => {
      ssc
        .textFileStream(input)
        .map((word) => {
          if (fails && word === "bad") throw new Error("a bad word");
          return [upper ? word.toUpperCase() : word, weight];
        })
        .updateStateByKey(total, { name: "counts" })
        .foreachRDD(async (rdd) => (seen.counts = Object.fromEntries(await rdd.collect())));
    },
  );
  return { job, seen };
}

it.each(["a folder", "Redis"])("runs, stops, and resumes from %s", async (store) => {
  const sandbox = useSandbox();
  const redis = store === "Redis" ? await startRedis() : undefined;
  onTestFinished(() => redis?.stop());
  const options = { checkpoint: redis?.url ?? sandbox.path("state"), logLevel: "silent" } as const;
  const input = sandbox.path("in");
  const { job, seen } = wordCount();

  publish(`${input}/1`, "a\nb\na\n");
  const first = await start(job, { ...options, params: { input } });
  await until("the first file is counted", () => seen.counts["b"]);
  await Promise.all([first.awaitTermination(), first.stop(), first.stop()]);

  publish(`${input}/2`, "a\n");
  const second = await start(job, { ...options, params: { input, weight: 10, upper: true } });
  await until("the second file is counted", () => seen.counts["A"]);
  await second.stop();
  expect(seen.counts).toEqual({ a: 2, b: 1, A: 10 });
});

it("rejects awaitTermination when the job fails, and lets fixed code resume", async () => {
  const sandbox = useSandbox();
  const options = {
    checkpoint: sandbox.path("state"),
    params: { input: sandbox.path("in") },
    logLevel: "silent",
  } as const;
  publish(sandbox.path("in/1"), "good\nbad\n");
  const broken = await start(wordCount(true).job, options);
  await expect(broken.awaitTermination()).rejects.toThrow(/map at .*start.test.ts.*'bad'[^]*a bad word/);

  const { job, seen } = wordCount();
  const fixed = await start(job, options);
  await until("the file is counted", () => seen.counts["bad"]);
  await fixed.stop();
  expect(seen.counts).toEqual({ good: 1, bad: 1 });
});

it("fails, and does not start anew, when Redis comes back empty", async () => {
  const input = useSandbox().path("in");
  const redis = await startRedis(["--appendonly", "no"]);
  onTestFinished(() => redis.stop());
  const { job, seen } = wordCount();
  publish(`${input}/1`, "a\n");
  const run = await start(job, { checkpoint: redis.url, params: { input }, logLevel: "silent" });
  const ended = run.awaitTermination().catch(String);
  await until("the file is counted", () => seen.counts["a"]);
  await redis.restart();
  expect(await ended).toMatch(/checkpoint .*is gone/);
});

it("refuses a checkpoint that is in use, and leaves its user running", async () => {
  const sandbox = useSandbox();
  const options = {
    checkpoint: sandbox.path("state"),
    params: { input: sandbox.path("in") },
    logLevel: "silent",
  } as const;
  const { job, seen } = wordCount();
  const first = await start(job, options);
  await expect(start(job, options)).rejects.toMatchObject({ kind: "refused" });
  publish(sandbox.path("in/1"), "a\n");
  await until("the file is counted", () => seen.counts["a"]);
  await first.stop();
});

it.each<[object, RegExp]>([
  [{}, /"input" is required/],
  [{ params: { input: "in", wieght: 2 } }, /no parameter "wieght"[^]*weight \(default: 1\)/],
  [{ params: { input: "in", weight: "heavy" } }, /"weight" must be a number/],
  [{ params: { input: "in", upper: "yes" } }, /"upper" must be true or false/],
  [{ params: { input: null } }, /"input" must be a string, a number or a boolean/],
  [{ chekpoint: "state" }, /options of start are.*chekpoint/],
])("refuses %j before anything starts", async (options, message) => {
  await expect(start(wordCount().job, { checkpoint: useSandbox().path("state"), ...options })).rejects.toThrow(message);
});

it("refuses what is not a job", async () => {
  await expect(start({ name: "words" } as never)).rejects.toThrow(/made by defineJob/);
});
