// One test for each way in which Millrace differs from Spark on purpose, beside what Spark was recorded to do.
import { appendFileSync, utimesSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { defineJob, start, type DStream, type StreamingContext } from "millrace";
import { runBatches } from "millrace/testing";
import { expect, it, onTestFinished } from "vitest";
import { differingCases, type Case } from "../../conformance/spark/cases.js";
import { answerOf } from "../../conformance/spark/outputs.js";
import { readRecording } from "../../conformance/recording.js";
import { spark as peer } from "../../conformance/spark/peer.js";
import { publish, useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";

const spark = readRecording(peer);
const total = (values: number[], sum = 0) => values.reduce((a, b) => a + b, sum);
const withRecords = (answer: readonly string[]) => answer.filter((line) => !line.endsWith(":"));

/** Runs a job on the wall clock, and gathers the batches that have records. */
async function watch<T>(checkpoint: string, build: (ssc: StreamingContext) => DStream<T>) {
  const batches: { time: number; records: T[] }[] = [];
  const job = defineJob({ name: "differences", batchInterval: 20, partitions: 2 }, (ssc) =>
    build(ssc).foreachRDD(async (rdd, { time }) => {
      if (!(await rdd.isEmpty())) batches.push({ time, records: await rdd.collect() });
    }),
  );
  const run = await start(job, { checkpoint, logLevel: "silent" });
  onTestFinished(() => run.stop());
  const records = () => batches.flatMap((batch) => batch.records);
  return {
    run,
    batches,
    records,
    reaches: (count: number) => until(`${count} records came`, () => records().length >= count),
  };
}

it("is always checkpointed, and changed code resumes", async () => {
  expect(spark.probes["no checkpoint folder"]).toMatch(/^throws.*checkpoint directory has not been set/);
  const sandbox = useSandbox();
  const counts = (weight: number) => (ssc: StreamingContext) =>
    ssc
      .textFileStream(sandbox.path("in"))
      .map((word) => [word, weight])
      .updateStateByKey(total)
      .changes();
  for (const [weight, expected] of [
    [1, 1],
    [10, 11],
  ] as const) {
    publish(sandbox.path(`in/${weight}`), "a\n");
    const job = await watch(sandbox.path("state"), counts(weight));
    await job.reaches(1);
    await job.run.stop();
    expect(job.records()).toEqual([["a", expected]]);
  }
});

it("fires a timeout in the first batch that is past it, not in every tenth", async () => {
  const { timeouts } = differingCases;
  expect(withRecords(spark.answerTo(timeouts))).toEqual(["1:21", "10:10021"]);
  expect(withRecords(await answerOf(timeouts))).toEqual(["1:21", "5:10021"]);
});

it("reads every line of old and growing files once", async () => {
  expect(spark.probes["old files"]).toBe("new");
  const sandbox = useSandbox();
  const file = publish(sandbox.path("in/old"), "old\n");
  utimesSync(file, 10, 10);
  const job = await watch(sandbox.path("state"), (ssc) => ssc.textFileStream(sandbox.path("in")));
  await job.reaches(1);
  appendFileSync(file, "appended\n");
  await job.reaches(2);
  await job.run.stop();
  expect(job.records()).toEqual(["old", "appended"]);
});

it("skips late ticks, and no input", async () => {
  expect(spark.probes["late ticks"]).toBe("1000 2000 3000 4000 5000");
  const outlastThreeTicks = async (n: number) => {
    const end = Date.now() + 60;
    while (Date.now() < end) await setTimeout(10);
    return n;
  };
  const job = await watch(useSandbox().path("state"), (ssc) => ssc.queueStream([[1], [2]]).mapAsync(outlastThreeTicks));
  await job.reaches(2);
  await job.run.stop();
  expect(job.records()).toEqual([1, 2]);
  expect((job.batches[1]!.time - job.batches[0]!.time) / 20).toBeGreaterThanOrEqual(3);
});

it("gives a key's values in source order", async () => {
  const values = Array.from({ length: 40 }, (_, index) => (index * 17) % 40);
  const output = await runBatches([[]], (_, ssc) =>
    values
      .map((value) => ssc.queueStream<[string, number]>([[["a", value]]]))
      .reduce((a, b) => a.union(b))
      .groupByKey(),
  );
  expect(output).toEqual([[["a", values]]]);
});

it("compares array keys by value", async () => {
  expect(spark.probes["array keys"]).toMatch(/^throws.*array keys/);
  const output = await runBatches([[1, 1]], (stream) => stream.map((n) => [[n], n]).reduceByKey((a, b) => a + b));
  expect(output).toEqual([[[[1], 2]]]);
});

it("resumes a queue stream at its position", async () => {
  expect(spark.probes["queue recovery"]).toMatch(/^throws queueStream doesn't support checkpointing/);
  expect(await runBatches([[1], [2], [3]], (stream) => stream, { restart: true })).toEqual([[1], [2], [3]]);
});

it("gives an inverse window whose slide exceeds its length the plain window's answer", async () => {
  const inverse = differingCases.inverseWithGaps;
  const plain: Case = { ...inverse, steps: [{ ...inverse.steps[0]!, op: "reduceByKeyAndWindow" }] };
  expect(spark.answerTo(inverse)).toEqual(["2:30", "4:90", "6:330"]);
  expect(await answerOf(plain)).toEqual(["2:10", "4:20", "6:40"]);
  expect(await answerOf(inverse)).toEqual(await answerOf(plain));
});
