import { Redis } from "ioredis";
import { expect, it, onTestFinished } from "vitest";
import { publish, useCluster } from "../support/fixtures.js";
import { until } from "../support/processes.js";

const JOB = `
import { defineJob } from "millrace";
export default defineJob({ name: "trips", batchInterval: 20 }, (ssc) => {
  const everyKey = Array.from({ length: 2000 }, (_, key) => [key, 1]);
  ssc.queueStream([everyKey]).updateStateByKey((_, batches = 0) => batches + 1).count().print();
});`;

it("costs Redis a plan, one write from each executor and a commit for a batch that changes every shard", async () => {
  const cluster = await useCluster({ executors: 2 });
  const client = new Redis(cluster.checkpoint, { lazyConnect: true });
  const monitor = await client.monitor();
  onTestFinished(() => [monitor, client].forEach((each) => each.disconnect()));
  const batches = [[]];
  monitor.on("monitor", (_, [command, ...args], source) => {
    // A transaction is one round trip, which its HSET stands for.
    if (source === "lua" || command === "eval" || !args.some((arg) => arg.includes("trips"))) return;
    batches.at(-1).push(command);
    if (args.includes("commit")) batches.push([]);
  });
  publish(cluster.path("job.js"), JOB);
  await cluster.millrace("submit", "job.js");
  await until("both executors own shards", async () => (await cluster.members()).every(({ shards }) => shards === 16));
  const settled = batches.length + 2;
  await until("ten more batches are committed", () => batches.length > settled + 10);

  // One of them may also sweep for orphaned blobs.
  const usual = batches
    .slice(settled, settled + 10)
    .filter((commands) => commands.join() === "evalsha,hset,hset,evalsha");
  expect(usual.length).toBeGreaterThanOrEqual(9);
});
