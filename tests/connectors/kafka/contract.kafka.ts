import { inject, it } from "vitest";
import { publish, useCluster } from "../../support/fixtures.js";
import { asText, checkContract, savedLines } from "../contract.js";
import { usePeer } from "./peer.js";

const peer = usePeer();
const brokers = inject("broker").address;

it("loses no record through Kafka, and doubles none", { timeout: 300_000 }, async () => {
  const cluster = await useCluster({ executors: 2 });
  const imports = `import { kafkaSink, kafkaSource } from "millrace/kafka";`;
  await peer("create", "contract-in", 3);
  await peer("create", "contract-out", 3);

  await checkContract(cluster, [
    {
      name: "source",
      imports,
      source: `ssc.stream(kafkaSource({ brokers: "${brokers}", topics: "contract-in" })).map(({ value }) => value)`,
      feed: (records) => peer("send", "lz4", "contract-in", "any", ...records.map((record) => `${record}=${record}`)),
      sink: `counts.saveAsJsonLines("json/counts")`,
      written: () => savedLines(cluster.path("json")).map((line) => JSON.parse(line)),
    },
    {
      name: "sink",
      imports,
      source: `ssc.textFileStream("in")`,
      feed: (records, round) => publish(cluster.path("in", `${round}.txt`), asText(records)),
      sink: `counts.map(([key, value]) => ({ key, value })).writeTo(kafkaSink({ brokers: "${brokers}", topic: "contract-out" }))`,
      written: async () =>
        (await peer("read", "contract-out"))
          .map((line) => line.split("|"))
          .map(([, key, value]) => [key!, Number(value)]),
    },
  ]);
});
