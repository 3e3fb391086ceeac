import type { Redis } from "ioredis";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { SourceRun, until } from "../../packages/connectors/test/source-run.js";
import { redisStreamSource, type RedisStreamSourceOptions } from "../../packages/millrace/src/redis.js";
import { startRedis, type RedisServer } from "../support/redis-server.js";
import { useRedisClient } from "./servers.js";

let server: RedisServer;
let redis: Redis;
beforeAll(async () => void (server = await startRedis(["--appendfsync", "always"])));
afterAll(() => server.stop());
beforeEach(async () => void (await (redis = useRedisClient(server.url)).flushall()));

type Options = Partial<Omit<RedisStreamSourceOptions, "binary">>;
const build =
  (options: Options = {}) =>
  () =>
    redisStreamSource({ url: server.url, key: "in", ...options });
const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const numbers = async (run: ReturnType<typeof watch>, budget?: number) =>
  (await run.drain(budget)).map(({ fields }) => Number(fields["n"]));

function watch(options?: Options) {
  return new SourceRun(build(options));
}

async function add(from: number, to: number, padding = ""): Promise<void> {
  await redis.multi(range(from, to).map((n) => ["xadd", "in", `${n}-0`, "n", n, "padding", padding])).exec();
}

it("waits for a stream, and reads each entry once across restarts", async () => {
  const run = watch();
  expect(await run.drain()).toEqual([]);
  await redis.xadd("in", "1-0", "n", "é", "__proto__", "x");
  expect((await run.drain()).map(({ id, fields }) => [id, Object.entries(fields)])).toEqual([
    [
      "1-0",
      [
        ["n", "é"],
        ["__proto__", "x"],
      ],
    ],
  ]);
  await add(2, 3);
  await run.restart();
  expect(await numbers(run)).toEqual([2, 3]);
  expect(await run.plan()).toMatchObject({ splits: [], advance: [], drained: true });
});

it("keeps to its budget, cuts splits by size, and reports the rest as lag", async () => {
  await add(1, 4000, "x".repeat(1000));
  const run = watch();
  const { splits, bytes, lagBytes, drained } = await run.plan(2_000_000);
  expect([splits.length, drained]).toEqual([4, false]);
  expect(bytes / 2_000_000).toBeCloseTo(1, 2);
  expect(lagBytes! / 2_070_000).toBeCloseTo(1, 1);
  expect(await numbers(run, 2_000_000)).toEqual(range(1, 4000));
});

it("starts from the latest entry only the first time", async () => {
  await add(1, 2);
  const run = watch({ startFrom: "latest" });
  expect(await numbers(run)).toEqual([]);
  await run.restart();
  await add(3, 4);
  expect(await numbers(run)).toEqual([3, 4]);
});

it("is not alarmed by trimming and deleting of what it need not read", async () => {
  await add(1, 6);
  await redis.xtrim("in", "MINID", 3);
  await redis.xdel("in", "4-0");
  const run = watch();
  expect(await numbers(run, 1)).toEqual([3, 5, 6]);
  await add(7, 9);
  await redis.xdel("in", "8-0");
  await redis.xtrim("in", "MINID", 6);
  expect(await numbers(run)).toEqual([7, 9]);
  await redis.xtrim("in", "MAXLEN", 0);
  await add(10, 10);
  expect(await numbers(run)).toEqual([10]);
  expect(run.warnings).toEqual([]);
});

it.each<[string, () => Promise<unknown>, RegExp, number[]]>([
  ["trimmed", () => add(4, 9).then(() => redis.xtrim("in", "MINID", 8)), /lost 4 entries after 3-0/, [8, 9]],
  ["emptied", () => add(4, 4).then(() => redis.xtrim("in", "MAXLEN", 0)), /lost 1 entries/, []],
  ["made again", () => redis.del("in").then(() => add(10, 19)), /it was deleted/, range(10, 19)],
])("stops when the stream was %s, and goes on if told to", async (_, lose, message, rest) => {
  await add(1, 3);
  const run = watch();
  await run.drain();
  await lose();
  await expect(run.plan()).rejects.toThrow(message);
  await run.restart(build({ onTrimmed: "skip" }));
  expect(await numbers(run)).toEqual(rest);
  expect(run.warnings).toEqual([expect.stringMatching(message)]);
});

it("stops when entries go between the plan and the read", async () => {
  await add(1, 3);
  const run = watch();
  const planned = await run.plan();
  await redis.xtrim("in", "MAXLEN", 1);
  await expect(run.read(planned)).rejects.toThrow(/lost 2 entries.*onTrimmed/);
});

it("refuses bytes that are not text, unless bytes are wanted", async () => {
  await redis.xadd("in", "1-0", "n", Buffer.from([0xff]));
  await expect(watch().drain()).rejects.toThrow(/entry, 1-0, that is not valid UTF-8.*binary/);
  const run = new SourceRun(() => redisStreamSource({ url: server.url, key: "in", binary: true }));
  expect(await run.drain()).toEqual([{ id: "1-0", fields: { n: Buffer.from([0xff]) } }]);
});

it("works for a user with the manual's rules", async () => {
  await add(1, 2);
  await redis.call("ACL", "SETUSER", "reader", "on", ">hunter2", "~in", "+eval", "+exists", "+xinfo", "+xrange");
  expect(await numbers(watch({ url: `redis://reader:hunter2@127.0.0.1:${server.port}` }))).toEqual([1, 2]);
});

it("is unavailable while Redis is away, and stores no part of the URL", async () => {
  await add(1, 1);
  const run = watch();
  const planned = await run.plan();
  expect(JSON.stringify(planned)).not.toContain(String(server.port));
  await server.kill();
  await expect(run.plan()).rejects.toMatchObject({ kind: "unavailable" });
  await server.restart();
  await until(() => run.plan().then(Boolean, () => false));
  expect(await numbers(run)).toEqual([1]);
});

it.each<[object, string]>([
  [{ key: "" }, "needs text as its key option"],
  [{ startFrom: "now" }, `needs "earliest" or "latest"`],
  [{ maxRate: 1 }, "Give maxRate to ssc.stream"],
])("refuses the options %j", (options, message) => {
  expect(build(options)).toThrow(message);
});
