import { expect, it } from "vitest";
import { example, publish, useCluster } from "../support/fixtures.js";

const JOB = "file-word-count";

it.each(["redis", "./state"])("submits, lists, stops, resumes and exports a job on %s", async (store) => {
  const cluster = await useCluster({ executors: 0, store });
  const submit = () => cluster.spawn(["submit", example(JOB), "-p", "input=in", "--batch-interval", "300ms"]).exited;
  const counts = async (...flags) => Object.fromEntries(await cluster.exportState(JOB, "counts", ...flags));
  publish(cluster.path("in/1.txt"), "a b a\n");
  expect(await cluster.millrace("jobs")).toContain("No jobs");

  expect(await submit()).toMatchObject({
    code: 0,
    stdout: `Started "${JOB}".\n`,
    stderr: expect.stringContaining("waits for an executor"),
  });
  expect(await cluster.millrace("jobs")).toMatch(
    /^NAME +STATE +BATCH.*\nfile-word-count +waiting +0 [^]*No executor is connected/,
  );
  expect(await submit()).toMatchObject({ code: 1, stderr: expect.stringContaining(`already running. Stop it first`) });

  await Promise.all([cluster.addExecutor(), cluster.addExecutor()]);
  await cluster.jobReaches(JOB, (job) => job.records === 1);
  expect(JSON.parse(await cluster.millrace("jobs", "--json"))).toMatchObject([
    { name: JOB, state: "running", keys: 2 },
  ]);
  expect(await counts()).toEqual({ a: 2, b: 1 });
  expect(await counts("--checkpoint", cluster.checkpoint)).toEqual({ a: 2, b: 1 });

  const [, batch] = /^Stopped "file-word-count" after batch (\d+)\.\n$/.exec(await cluster.millrace("stop", JOB));
  expect(await cluster.job(JOB)).toMatchObject({ state: "stopped", batch: Number(batch) });
  publish(cluster.path("in/2.txt"), "b c\n");
  expect((await submit()).stdout).toBe(`Resumed "${JOB}" after batch ${batch}.\n`);
  await cluster.jobReaches(JOB, (job) => job.records === 1);
  expect(await counts()).toEqual({ a: 2, b: 2, c: 1 });

  const wrongOperator = await cluster.spawn(["state", "export", JOB, "count"]).exited;
  expect(wrongOperator).toMatchObject({
    code: 2,
    stderr: `error: Job "${JOB}" has no state named "count". It has "counts".\n`,
  });
  expect(await cluster.spawn(["stop", "other"]).exited).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no job "other"'),
  });
});

it("exports keys and values of every kind as JSON that loses nothing", async () => {
  const cluster = await useCluster({ executors: 1 });
  const job = `import { defineJob, StatCounter } from "millrace";
    class Visit { page = "/"; }
    const pairs = [
      [1, -0], ["1", NaN], [1n, new Date(5)], [null, [undefined, null]], [{ b: 1, a: [true] }, new Map([[1, new Set(["x"])]])],
      [Buffer.from("hi"), Int16Array.of(-2)], ["class", new Visit()], ["stats", new StatCounter([1, 3])], ["<b>\\n", { $date: 1 }],
    ];
    export default defineJob({ name: "kinds", batchInterval: 300 }, (ssc) => {
      ssc.registerClass("Visit", Visit);
      ssc.queueStream([pairs]).updateStateByKey(([value]) => value, { name: "../all of/them", skipIdle: true }).print();
    });`;
  await cluster.millrace("submit", publish(cluster.path("job.mjs"), job));
  await cluster.jobReaches("kinds", ({ batch }) => batch > 0);
  expect(new Set(await cluster.exportState("kinds", "../all of/them"))).toEqual(
    new Set([
      [1, { $number: "-0" }],
      ["1", { $number: "NaN" }],
      [{ $bigint: "1" }, { $date: "1970-01-01T00:00:00.005Z" }],
      [null, [{ $undefined: true }, null]],
      [{ a: [true], b: 1 }, { $map: [[1, { $set: ["x"] }]] }],
      [{ $bytes: "aGk=" }, { $Int16Array: [-2] }],
      ["class", { $class: ["Visit", { page: "/" }] }],
      ["stats", { $class: ["StatCounter", [2, 2, 2, 3, 1]] }],
      ["<b>\n", { $object: { $date: 1 } }],
    ]),
  );
});
