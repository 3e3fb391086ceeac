import { expect, inject, it } from "vitest";
import { tumbling } from "../../../packages/millrace/src/index.js";
import { kafkaSource } from "../../../packages/millrace/src/kafka.js";
import { Rig } from "../../../packages/millrace/test/rig.js";
import { until } from "../../support/processes.js";
import { checkBacklog, laneTimes, useBudget } from "../backlog.js";
import { usePeer } from "./peer.js";

const peer = usePeer();
const brokers = inject("broker").address;

it("reads an uneven backlog with no late record and few open windows", async () => {
  await peer("create", "uneven", laneTimes.length);
  // Each partition ends in a marker, and one that is otherwise empty has an aborted record.
  await peer("begin", "txn-uneven");
  for (const [partition, times] of laneTimes.entries()) await peer("send", "txn-uneven", "uneven", partition, ...times);
  await peer("commit", "txn-uneven");
  await peer("grow", "uneven", laneTimes.length + 1);
  await peer("begin", "txn-uneven");
  await peer("send", "txn-uneven", "uneven", laneTimes.length, 0);
  await peer("abort", "txn-uneven");
  await checkBacklog(20_000, (ssc) =>
    ssc
      .stream(kafkaSource({ brokers, topics: "uneven" }))
      .map(({ partition, value }): [number, number] => [partition, Number(value)])
      .withEventTime(([, at]) => at),
  );
});

it("is not held back by offsets that hold no record, compacted or aborted", async () => {
  const start = laneTimes[0]![0]!;
  const compacted = ["cleanup.policy=compact", "segment.ms=100", "min.cleanable.dirty.ratio=0"];
  await peer("create", "gaps", 3, 1, ...compacted);
  await peer("send", "none", "gaps", 0, ...laneTimes[1]!.slice(0, 10).map((at) => `${at}=${at}`));
  await peer("send", "none", "gaps", 1, `first=${start}`, ...Array(20_000).fill(`k=${start}`));
  await peer("send", "none", "gaps", 2, `first=${start}`);
  await peer("begin", "txn-gaps");
  await peer("send", "txn-gaps", "gaps", 2, ...Array(20_000).fill(`k=${start}`));
  await peer("abort", "txn-gaps");
  // A write starts a new segment, which lets the cleaner at the old one.
  await until("the partition is compacted", async () => {
    await peer("send", "none", "gaps", 1, `k=${start}`);
    return (await peer("read", "gaps")).length < 100;
  });

  useBudget(20_000);
  const rig = new Rig({ partitions: 2 });
  rig.now = start + 86_400_000;
  const emitted = await rig.run(6, (ssc) =>
    ssc
      .stream(kafkaSource({ brokers, topics: "gaps" }))
      .withEventTime(({ value }) => Number(value))
      .map((): [string, number] => ["all", 1])
      .windowBy(tumbling(1000))
      .count(),
  );
  expect(emitted.flatMap(([, results]) => results)).toHaveLength(9);
});
