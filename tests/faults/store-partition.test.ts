import { expect, onTestFinished, test } from "vitest";
import { Proxy } from "../../chaos/proxy.js";
import { buildGraph } from "../../packages/api/src/index.js";
import { JobRun, systemClock, type RunStatus } from "../../packages/driver/src/index.js";
import { ExecutorJob } from "../../packages/executor/src/index.js";
import { defineJob } from "../../packages/millrace/src/index.js";
import { createLogger } from "../../packages/runtime/src/index.js";
import { openStore } from "../../packages/store/src/index.js";
import { until } from "../support/processes.js";
import { useServer } from "./rigs.js";

// In a cluster every process gets the same address for the store, so one of them alone can be cut off only here.
test("an executor that alone has lost the store is left out, and the job goes on", async (context) => {
  const redis = await useServer(context);
  const proxy = await Proxy.start(redis.port);
  const stores = { a: await openStore(`redis://${proxy.address}`), b: await openStore(redis.url) };
  const job = defineJob({ name: "job", batchInterval: 50, partitions: 4 }, (ssc) => {
    ssc
      .queueStream([["p", "q", "r", "s", "t", "u", "v", "w"]])
      .mapToPair((key) => [key, 0])
      .updateStateByKey<number>((_, batches = 0) => batches + 1)
      .foreachRDD(async (rdd, { id }) => void (wrong ||= (await rdd.collect()).some(([, count]) => count !== id)));
  });
  const spec = { name: job.name, params: {}, directory: process.cwd() };
  let wrong = false;
  let status!: RunStatus;
  const executors = new Map<string, ExecutorJob>();
  const run = await JobRun.start({
    ...{ graph: buildGraph(job, spec), spec, store: stores.b, epoch: 1, clock: systemClock, limits: {} },
    log: createLogger("silent"),
    host: {
      send: (ids, command) => ids.forEach((id) => setImmediate(() => executors.get(id)!.handle(command))),
      publish: (latest) => (status = latest),
      ...{ print() {}, release() {}, setBusy() {} },
    },
  });
  onTestFinished(async () => {
    run.halt();
    await run.ended;
    await Promise.all(Object.values(stores).map((store) => store.close()));
  });
  for (const [id, store] of Object.entries(stores)) {
    run.member({ kind: "joining", executor: id });
    const executor = new ExecutorJob(buildGraph(job, spec), store, {
      id,
      report: (report) => void setImmediate(() => run.report(id, report)),
      sendParcel: (peer, parcel) => void setImmediate(() => executors.get(peer)!.receive(id, parcel)),
      ...{ setBusy() {}, holdMemory() {} },
    });
    executors.set(id, executor);
  }
  await until("both take part", () => status.batch > 1 && status.owners.includes("a"));

  proxy.close();
  const { batch } = status;
  await until("it commits without the one that is cut off", () => status.batch > batch + 3);
  expect(status.owners).toEqual(["b", "b", "b", "b"]);
  expect(wrong).toBe(false);
});
