import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { expect, it, onTestFinished } from "vitest";
import { useSandbox } from "../../../../tests/support/fixtures.js";
import { until } from "../../../../tests/support/processes.js";
import { defineJob, start, tumbling } from "../../src/index.js";

it("closes windows under start(), though the socket's server has stopped in the middle of a line", async () => {
  const server = createServer((socket) => socket.on("error", () => {}).write("1\n2\n105\n1")).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const closed = [];
  const definition = defineJob({ name: "timed", batchInterval: 20, partitions: 1 }, (ssc) => {
    ssc
      .socketTextStream("127.0.0.1", (server.address() as AddressInfo).port)
      .withEventTime(Number, { idleAfter: 100 })
      .map(() => ["all", 1])
      .windowBy(tumbling(100))
      .count()
      .foreachRDD(async (rdd) => void closed.push(...(await rdd.collect())));
  });
  const job = await start(definition, { checkpoint: useSandbox().path("state") });
  await until("the second window has closed", () => closed.length === 2).finally(() => job.stop());
  expect(closed).toEqual([
    ["all", { start: 0, end: 100, value: 2 }],
    ["all", { start: 100, end: 200, value: 1 }],
  ]);
});
