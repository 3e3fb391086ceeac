import { assert, describe, expect, inject, it, onTestFinished, vi } from "vitest";
import { SourceRun, until } from "../../../packages/connectors/test/source-run.js";
import { kafkaSink, kafkaSource, type KafkaSourceOptions } from "../../../packages/millrace/src/kafka.js";
import type { StreamingContext } from "../../../packages/millrace/src/index.js";
import { Rig } from "../../../packages/millrace/test/rig.js";
import { freePort } from "../../support/redis-server.js";
import { loginAs, tokenFor } from "./logins.js";
import { usePeer } from "./peer.js";

const peer = usePeer();
const { address: brokers, secureAddress, ca, password } = inject("broker");

type Options = Partial<Omit<KafkaSourceOptions, "binary">>;
const build = (topics: string, options?: Options) => () => kafkaSource({ brokers, topics, ...options });
const watch = (topics: string, options?: Options) => new SourceRun(build(topics, options));

/** Repeats a call while a new topic or partition has no leader, as a job does. */
async function settled<T>(call: () => Promise<T>): Promise<T> {
  let result: T | undefined;
  await until(() =>
    call().then(
      (value) => ((result = value), true),
      (error) => (error.kind === "unavailable" ? false : Promise.reject(error)),
    ),
  );
  return result as T;
}

async function values(run: ReturnType<typeof watch>, budget?: number): Promise<(string | null)[]> {
  await settled(() => run.plan());
  return (await run.drain(budget)).map(({ value }) => value);
}

async function write(
  topic: string,
  records: Parameters<ReturnType<typeof kafkaSink>["write"]>[0],
  options: object = {},
): Promise<void> {
  const sink = kafkaSink({ brokers, topic, ...options });
  onTestFinished(() => sink.close?.());
  await settled(async () => sink.write(records, { id: 1, time: 1000, partition: 2, writer: "w", directory: "/" }));
}

describe("kafkaSource", () => {
  it("gives keys, headers, tombstones and empty values as they were sent, once across restarts", async () => {
    await peer("create", "plain", 1);
    await peer("send", "none", "plain", 0, "k=é", "k=null", "=", "v");
    const run = watch("plain");
    const common = {
      topic: "plain",
      partition: 0,
      timestamp: expect.closeTo(Date.now(), -7),
      headers: { from: "java" },
    };
    expect(await run.drain()).toEqual([
      { ...common, offset: 0, key: "k", value: "é" },
      { ...common, offset: 1, key: "k", value: null },
      { ...common, offset: 2, key: "", value: "" },
      { ...common, offset: 3, key: null, value: "v" },
    ]);
    await peer("send", "none", "plain", 0, "later");
    await run.restart();
    expect(await values(run)).toEqual(["later"]);
  });

  it.each(["gzip", "snappy", "lz4", "zstd"])("reads %s, also from the middle of a batch", async (codec) => {
    const sent = Array.from({ length: 3000 }, (_, index) => `record ${index} `.repeat(8));
    await peer("create", codec, 1);
    await peer("send", codec, codec, 0, ...sent);
    expect(await values(watch(codec), 100_000)).toEqual(sent);
  });

  it("keeps to its budget, shares it among partitions, and reports the rest as lag", async () => {
    await peer("create", "backlog", 2);
    for (const partition of [0, 1])
      await peer("send", "lz4", "backlog", partition, ...Array(3000).fill("x".repeat(1000)));
    const run = watch("backlog");
    const planned = await run.plan(3_000_000);
    const records = await run.read(planned);
    expect(records.length).toBeGreaterThan(2700);
    expect(records.length).toBeLessThan(3000);
    expect(records.filter(({ partition }) => partition === 0)).toHaveLength(records.length / 2);
    expect(planned).toMatchObject({ splits: { length: 4 }, drained: false, lagBytes: expect.closeTo(3_300_000, -6) });
  });

  it.each([1, 1_000_000])("reads only what transactions committed, with a budget of %i", async (budget) => {
    const topic = `transactions-${budget}`;
    await peer("create", topic, 1);
    const send = (producer: string, ...records: string[]) => peer("send", producer, topic, 0, ...records);
    await peer("begin", "txn-a");
    await peer("begin", "txn-b");
    await send("txn-a", "aborted 1");
    await send("txn-b", "b1");
    await send("txn-a", "aborted 2");
    await peer("abort", "txn-a");
    await peer("commit", "txn-b");
    await peer("begin", "txn-a");
    await send("txn-a", "a1");
    await peer("commit", "txn-a");
    await peer("begin", "txn-b");
    await send("txn-b", "open");
    await send("none", "behind the open one");
    const run = watch(topic);
    const seen: unknown[] = [];
    await until(async () => seen.push(...(await values(run, budget))) >= 2);
    expect([...seen, ...(await values(run))]).toEqual(["b1", "a1"]);
    await peer("commit", "txn-b");
    await until(async () => seen.push(...(await values(run, budget))) >= 4);
    expect(seen).toEqual(["b1", "a1", "open", "behind the open one"]);
  });

  it("starts from the latest records, but reads a new partition whole", async () => {
    await peer("create", "growing", 1);
    await peer("send", "none", "growing", 0, "old");
    const run = watch("growing", { startFrom: "latest" });
    expect(await values(run)).toEqual([]);
    await peer("send", "none", "growing", 0, "a");
    expect(await values(run)).toEqual(["a"]);
    await peer("grow", "growing", 2);
    await peer("send", "none", "growing", 1, "b");
    expect(await values(run)).toEqual(["b"]);
  });

  it("waits for a topic, and then reads all of it", async () => {
    const run = watch("later", { startFrom: "latest" });
    await expect(run.plan()).rejects.toMatchObject({
      kind: "unavailable",
      message: expect.stringContaining('no topic "later"'),
    });
    await peer("create", "later", 1);
    await peer("send", "none", "later", 0, "a");
    expect(await values(run)).toEqual(["a"]);
  });

  it("stops when unread records were trimmed, before or after the plan, and goes on if told to", async () => {
    await peer("create", "trimmed", 1);
    await peer("send", "none", "trimmed", 0, "a");
    const run = watch("trimmed");
    await values(run);
    await peer("send", "none", "trimmed", 0, "b", "c", "d");
    const planned = await run.plan();
    await peer("trim", "trimmed", 3);
    await expect(run.read(planned)).rejects.toThrow(/Partition 0 of the topic "trimmed".*lost offset 1.*onTrimmed/);
    await expect(run.plan()).rejects.toThrow("was trimmed of offsets 1 to 2");
    await run.restart(build("trimmed", { onTrimmed: "skip" }));
    expect(await run.read(planned)).toMatchObject([{ value: "d" }]);
    expect(await values(run)).toEqual(["d"]);
    expect(run.warnings[0]).toContain("Going on from offset 3");
  });

  it("stops when the topic was made again", async () => {
    await peer("create", "remade", 1);
    await peer("send", "none", "remade", 0, "a");
    const run = watch("remade");
    await values(run);
    await peer("delete", "remade");
    await peer("create", "remade", 1);
    await write("remade", ["b", "c"]);
    await expect(values(run)).rejects.toThrow("was deleted and made again");
  });

  it("refuses bytes that are not text, unless bytes are wanted", async () => {
    await peer("create", "bytes", 1);
    await write("bytes", [{ value: Uint8Array.of(0xff) }]);
    await expect(values(watch("bytes"))).rejects.toThrow(/offset 0, that is not valid UTF-8.*binary/);
    const run = new SourceRun(() => kafkaSource({ brokers, topics: "bytes", binary: true }));
    expect(await run.drain()).toMatchObject([{ key: null, value: Buffer.of(0xff) }]);
  });

  it("gives headers that repeat or are not text, which the sink sends on unchanged", async () => {
    await peer("create", "headers", 1);
    await peer("create", "headers-out", 1);
    await peer("send-headers", "headers");
    const trace = Buffer.of(0xff, 0);
    const byName = await watch("headers").drain();
    expect(byName[0]!.headers).toEqual({ hop: "b", trace, none: null });
    const listed = await new SourceRun(() => kafkaSource({ brokers, topics: "headers", headers: "list" })).drain();
    expect(listed[0]!.headers).toEqual([
      ["hop", Buffer.from("a")],
      ["trace", trace],
      ["hop", Buffer.from("b")],
      ["none", null],
    ]);
    await write("headers-out", [...listed, ...byName]);
    expect(await peer("read-details", "headers-out")).toEqual([
      "1700000000000|hop=61|trace=ff00|hop=62|none=null",
      "1700000000000|hop=62|trace=ff00|none=null",
    ]);
  });

  it("copies the offsets of its last commit to a group, and none that were only planned", async () => {
    await peer("create", "lagging", 2);
    await peer("send", "none", "lagging", 0, "a", "b");
    const rig = new Rig();
    const read = (ssc: StreamingContext) => ssc.stream(kafkaSource({ brokers, topics: "lagging", groupId: "watched" }));
    await rig.run(1, read);
    expect(await peer("offsets", "watched")).toEqual(["lagging-0=2", "lagging-1=0"]);
    await peer("send", "none", "lagging", 1, "c");
    await expect(rig.run(1, (ssc) => read(ssc).map(() => assert.fail("broken")))).rejects.toThrow("broken");
    expect(await peer("offsets", "watched")).toEqual(["lagging-0=2", "lagging-1=0"]);
    await rig.run(1, read);
    expect(await peer("offsets", "watched")).toEqual(["lagging-0=2", "lagging-1=1"]);
  });

  it("warns once and reads on if it may not use the group", async () => {
    await peer("create", "ungrouped", 1);
    await peer("send", "none", "ungrouped", 0, "a");
    await peer("allow", "reader", "TOPIC", "ungrouped", "READ");
    const rig = new Rig();
    const source = () => kafkaSource({ ...loginAs("reader"), topics: "ungrouped", groupId: "forbidden" });
    const batches = await rig.run(3, (ssc) => ssc.stream(source()).map(({ value }) => value));
    expect(batches.flatMap(([, records]) => records)).toEqual(["a"]);
    expect(rig.warnings.map(([, message]) => message)).toEqual([
      expect.stringMatching(/"forbidden".*Allow this user Read/),
    ]);
  });
});

describe("kafkaSink", () => {
  it("sends what Java reads back, with an id on each record", async () => {
    await peer("create", "out", 1);
    await write("out", ["é", { key: "k", value: { n: 1 } }, { key: "k", value: undefined }, { key: "", value: "" }]);
    expect(await peer("read", "out")).toEqual([
      "0|null|é|w-1000-2-0",
      '0|k|{"n":1}|w-1000-2-1',
      "0|k|null|w-1000-2-2",
      "0|||w-1000-2-3",
    ]);
  });

  it("puts each key in the partition that Java would", async () => {
    const keys = Array.from({ length: 200 }, (_, index) => `${"é".repeat(index % 7)}key-${index}`);
    await peer("create", "keyed", 7);
    await peer("send", "none", "keyed", "any", ...keys.map((key) => `${key}=v`));
    await write(
      "keyed",
      keys.map((key) => ({ key, value: "v" })),
    );
    const places = (await peer("read", "keyed")).map((line) => line.split("|", 2).join());
    expect([places.length, new Set(places).size]).toEqual([400, 200]);
  });

  it("cuts a large partition into requests, and names a record that the broker refuses", async () => {
    await peer("create", "large", 1);
    await write("large", Array(3000).fill("x".repeat(1000)));
    expect(await values(watch("large"))).toHaveLength(3000);
    await expect(write("large", ["x".repeat(2_000_000)])).rejects.toThrow("MESSAGE_TOO_LARGE");
  });

  it("sets timestamps, and warns of one that it cannot use", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await peer("create", "timed", 1, 1, "retention.ms=-1");
    const before = Date.now();
    const given = [1_700_000_000_000, new Date(1_200_000_000_123), undefined, "yesterday", 0];
    await write(
      "timed",
      given.map((timestamp) => ({ value: "v", timestamp })),
    );
    const sent = expect.toSatisfy((time) => time >= before && time <= Date.now());
    expect((await peer("read-details", "timed")).map(Number)).toEqual([
      1_700_000_000_000,
      1_200_000_000_123,
      sent,
      sent,
      0,
    ]);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/timestamp .yesterday.*time of sending/)]]);
  });
});

describe("connections", () => {
  const secure = (mechanism: "PLAIN" | "SCRAM-SHA-512", secret = password) => ({
    brokers: secureAddress,
    tls: { ca },
    sasl: { mechanism, username: "job", password: secret },
  });

  it.each(["PLAIN", "SCRAM-SHA-512"] as const)("writes and reads over TLS with %s", async (mechanism) => {
    await peer("create", mechanism, 1);
    await write(mechanism, ["a"], secure(mechanism));
    expect(await values(watch(mechanism, secure(mechanism)))).toEqual(["a"]);
  });

  it("writes and reads with OAUTHBEARER, and fetches a new token before the last one expires", async () => {
    await peer("create", "oauth", 1);
    await write("oauth", ["a"], loginAs("job"));
    let expiresAt = 0;
    const token = async () => `${tokenFor("job", (expiresAt = Date.now() + 6000))}\n`;
    const run = watch("oauth", {
      ...loginAs("job"),
      sasl: { mechanism: "OAUTHBEARER", token, extensions: { pool: "a" } },
    });
    expect(await values(run)).toEqual(["a"]);
    const firstExpiry = expiresAt;
    await until(async () => (await run.plan()).drained && Date.now() > firstExpiry);
    await write("oauth", ["b"], loginAs("job"));
    expect(await run.drain()).toMatchObject([{ value: "b" }]);
  });

  const bearer = (token: string | (() => string)) => ({
    ...loginAs("job"),
    sasl: { mechanism: "OAUTHBEARER", token } as const,
  });

  it.each<[string, Options, string]>([
    ["an expired token", bearer(tokenFor("hunter", 1000)), "rejects the token"],
    ["a token with its scheme", bearer("Bearer hunter2"), 'no "Bearer" before it'],
    ["a token function that fails", bearer(() => assert.fail("No network")), "failed: No network"],
    ["a wrong PLAIN password", secure("PLAIN", "hunter3"), "rejects the sasl option"],
    ["a wrong SCRAM password", secure("SCRAM-SHA-512", "hunter3"), "rejects the sasl option"],
    ["an unknown authority", { ...secure("PLAIN"), tls: true }, "TLS with Kafka"],
    ["a missing login", { ...secure("PLAIN"), sasl: undefined }, "tls and sasl options"],
    ["credentials in the address", { brokers: "job:hunter2@127.0.0.1" }, "Credentials go in the sasl option"],
  ])("explains %s, and shows no password", async (_, options, message) => {
    const error = await (async () => watch("plain", options).plan())().catch(String);
    expect(error).toContain(message);
    expect(error).not.toContain("hunter");
  });

  it("is unavailable while no broker listens", async () => {
    const run = watch("plain", { brokers: `127.0.0.1:${await freePort()}` });
    await expect(run.plan()).rejects.toMatchObject({
      kind: "unavailable",
      message: expect.stringContaining("ECONNREFUSED"),
    });
  });
});
