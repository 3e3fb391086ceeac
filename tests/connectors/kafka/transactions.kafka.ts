import { assert, expect, inject, it, onTestFinished, vi } from "vitest";
import type { StreamingContext } from "../../../packages/millrace/src/index.js";
import { kafkaSink } from "../../../packages/millrace/src/kafka.js";
import { Rig } from "../../../packages/millrace/test/rig.js";
import { until } from "../../support/processes.js";
import { loginAs } from "./logins.js";
import { usePeer } from "./peer.js";
import { useSinkDriver, valuesOf } from "./sink-driver.js";

const peer = usePeer();
const brokers = inject("broker").address;
const committed = async (topic: string) => valuesOf(await peer("read", topic));
const written = async (topic: string) => valuesOf(await peer("read-uncommitted", topic));
/** Readers see a transaction a moment after its commit. */
const shows = (topic: string) => expect.poll(() => committed(topic), { timeout: 60_000 });
/** More than the sink sends in one request, so that some of it is in Kafka before the batch ends. */
const large = (name: string) => Array.from({ length: 8 }, (_, index) => `${name}${index}`.padEnd(100_000));
const short = (values: string[]) => values.map((value) => value.trim());

it("writes a batch once, though it runs again with other partitions and other records", async () => {
  await peer("create", "replayed", 1);
  const rig = new Rig({ partitions: 4 });
  let attempts = 0;
  const job = (fails: boolean) => (ssc: StreamingContext) => {
    const words = ssc.queueStream([["a", "b", "c"], ["d"]]).countByValue();
    words.map(([word]) => (fails ? word : word.toUpperCase())).writeTo(kafkaSink({ brokers, topic: "replayed" }));
    words.foreachRDD(() => fails && assert.fail(`attempt ${++attempts}`));
  };
  await expect(rig.run(1, job(true))).rejects.toThrow("attempt 3");
  await rig.submit({ partitions: 3 }).run(2, job(false));
  expect((await written("replayed")).sort()).toEqual(["D", "a", "b", "c"]);
  await shows("replayed").toHaveLength(4);
});

it("keeps the stream's order, within a topic's smaller limit, and tells two streams of one sink apart", async () => {
  await peer("create", "ordered", 3, 1, "max.message.bytes=20000");
  const values = Array.from({ length: 6000 }, (_, index) => `${index}`.padEnd(100));
  await new Rig().run(2, (ssc) => {
    const sink = kafkaSink({ brokers, topic: "ordered" });
    const numbers = ssc.queueStream([values.slice(0, 5000), values.slice(5000)]);
    numbers.map((value) => ({ key: "first", value })).writeTo(sink, { name: "first" });
    numbers.map((value) => ({ key: "second", value })).writeTo(sink, { name: "second" });
  });
  await shows("ordered").toHaveLength(12_000);
  const lines = await peer("read", "ordered");
  for (const key of ["first", "second"]) expect(valuesOf(lines.filter((line) => line.includes(key)))).toEqual(values);
});

it("shuts out a driver that wakes up in the middle of a batch, and survives its next attempt", async () => {
  await peer("create", "fenced", 1);
  const [old, next] = [1, 2].map(() => useSinkDriver({ brokers, topic: "fenced" }));
  const takeOver = async () => {
    await until("records arrive", async () => (await written("fenced")).length > 0);
    expect(await committed("fenced")).toEqual([]);
    await next!.send(1000, large("a"));
    await next!.send(2000, ["b"]);
  };
  await expect(old!.send(1000, large("a"), takeOver)).rejects.toMatchObject({ kind: "unavailable" });
  await old!.send(1000, large("a"));
  await expect(next!.send(3000, ["c"])).rejects.toMatchObject({ kind: "unavailable" });
  await next!.send(3000, ["c"]);
  await shows("fenced").toHaveLength(10);
  expect(short(await committed("fenced"))).toEqual([...short(large("a")), "b", "c"]);
  // The marks show no lag.
  expect(await peer("offsets", "millrace-fenced")).toEqual([`fenced-0=${(await written("fenced")).length + 4}`]);
});

it("aborts a batch that fails, so that readers need not wait for a timeout", async () => {
  await peer("create", "aborted", 1);
  const driver = useSinkDriver({ brokers, topic: "aborted", transactionPrefix: "shop." });
  await expect(driver.send(1000, [...large("a"), "x".repeat(2_000_000)])).rejects.toThrow("MESSAGE_TOO_LARGE");
  expect(await peer("transaction", "shop.aborted")).toEqual([expect.stringContaining("Abort")]);
  await driver.send(1000, ["b"]);
  await shows("aborted").toEqual(["b"]);
});

it("says which rights transactions need, writes without them meanwhile, and uses them once it may", async () => {
  await peer("create", "rights", 1);
  await peer("allow", "writer", "TOPIC", "rights", "WRITE");
  const options = { ...loginAs("writer"), topic: "rights" };
  const rig = new Rig();
  await rig.run(2, (ssc) => ssc.queueStream([["a"], ["b"]]).writeTo(kafkaSink(options)));
  expect(rig.warnings).toEqual([
    [{ sink: expect.any(String) }, expect.stringMatching(/Write on the transactional id "millrace-.*at least once/)],
  ]);
  const strict = useSinkDriver({ ...options, transactions: true });
  await expect(strict.send(1, ["never"])).rejects.toThrow("TRANSACTIONAL_ID_AUTHORIZATION_FAILED");
  await peer("allow", "writer", "TRANSACTIONAL_ID", "millrace-", "WRITE");
  await expect(strict.send(1, ["never"])).rejects.toThrow("GROUP_AUTHORIZATION_FAILED");
  await peer("allow", "writer", "GROUP", "millrace-", "READ");
  const driver = useSinkDriver(options);
  await driver.send(1000, ["c"]);
  expect(driver.warnings).toEqual([expect.stringContaining("TOPIC_AUTHORIZATION_FAILED")]);

  await peer("allow", "writer", "TOPIC", "rights", "READ");
  const now = Date.now;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + 6 * 60_000);
  onTestFinished(() => clock.mockRestore());
  await driver.send(2000, ["d"]);
  await driver.send(2000, ["d"]);
  expect(driver.warnings[1]).toContain("exactly once");
  expect(await written("rights")).toEqual(["a", "b", "c", "d"]);
});

it("fails for a user who may not write at all", async () => {
  await peer("create", "closed", 1);
  await peer("allow", "stranger", "TOPIC", "closed", "DESCRIBE");
  const sent = useSinkDriver({ ...loginAs("stranger"), topic: "closed" }).send(1000, ["a"]);
  await expect(sent).rejects.toMatchObject({
    kind: "refused",
    message: expect.stringContaining("TOPIC_AUTHORIZATION"),
  });
});

it("uses no transaction if told not to, and calls the write of a copy that has its own", async () => {
  await peer("create", "direct", 1);
  const options = { brokers, topic: "direct", transactionPrefix: "direct-" };
  await new Rig().run(1, (ssc) => {
    const words = ssc.queueStream([["a"]]);
    words.writeTo(kafkaSink({ ...options, transactions: false }));
    const sink = kafkaSink(options);
    words.writeTo({ ...sink, write: (_, partition) => sink.write(["wrapped"], partition) });
  });
  expect(await committed("direct")).toEqual(["a", "wrapped"]);
  expect(await peer("transaction", "direct-")).toEqual([]);
});
