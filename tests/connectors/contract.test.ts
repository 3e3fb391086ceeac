import { appendFileSync, renameSync } from "node:fs";
import { it } from "vitest";
import { publish, useCluster } from "../support/fixtures.js";
import { asText, checkContract, savedLines } from "./contract.js";
import { useLineServer, useRedisClient } from "./servers.js";

it("loses and doubles no record of any source or sink, whatever dies in mid-batch", { timeout: 300_000 }, async () => {
  const cluster = await useCluster({ executors: 2 });
  const url = `${cluster.redis!.url}/1`;
  const redis = useRedisClient(url);
  const server = await useLineServer();
  const imports = `import { redisHashSink, redisStreamSink, redisStreamSource } from "millrace/redis";`;
  const savedJson = (folder: string) => () => savedLines(cluster.path(folder)).map((line) => JSON.parse(line));

  await checkContract(cluster, [
    {
      name: "files",
      source: `ssc.textFileStream("in")`,
      feed: (records, round) => publish(cluster.path("in", `${round}.txt`), asText(records)),
      sink: `counts.saveAsTextFiles("text/counts", "txt")`,
      written: () =>
        savedLines(cluster.path("text"))
          .map((line) => line.slice(1, -1).split(","))
          .map(([record, count]) => [record!, Number(count)]),
    },
    {
      name: "tail",
      source: `ssc.tailFile("app.log", { maxRate: 600 })`,
      feed(records, round) {
        if (round === 4) renameSync(cluster.path("app.log"), cluster.path("app.log.1"));
        appendFileSync(cluster.path("app.log"), asText(records));
      },
      sink: `counts.saveAsJsonLines("json/counts")`,
      written: savedJson("json"),
    },
    {
      name: "socket",
      imports,
      source: `ssc.socketTextStream("127.0.0.1", ${server.port})`,
      feed: async (records) => (await server.client()).write(asText(records)),
      sink: `counts.writeTo(redisHashSink({ url: "${url}", key: "hash" }))`,
      written: async () =>
        Object.entries(await redis.hgetall("hash")).map(([record, count]) => [record, Number(count)]),
    },
    {
      name: "redis",
      imports,
      source: `ssc.stream(redisStreamSource({ url: "${url}", key: "in" })).map(({ fields }) => fields.record)`,
      feed: (records) => Promise.all(records.map((record) => redis.xadd("in", "*", "record", record))),
      sink: `counts.writeTo(redisStreamSink({ url: "${url}", key: "out" }))`,
      written: async () => (await redis.xrange("out", "-", "+")).map(([, [, value]]) => JSON.parse(value!)),
    },
    {
      name: "queue",
      source: `ssc.queueStream(rounds)`,
      feed() {},
      sink: `counts.saveAsJsonLines("queued/counts")`,
      written: savedJson("queued"),
    },
  ]);
});
