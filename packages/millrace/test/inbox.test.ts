import { buildGraph } from "@millrace/api";
import { blobsOfKind } from "@millrace/checkpoint";
import { createJobHandle } from "@millrace/client";
import { createLogger } from "@millrace/runtime";
import { limits, MillraceError } from "@millrace/shared";
import { createMemoryStore } from "@millrace/store";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { useSandbox } from "../../../tests/support/fixtures.js";
import { until } from "../../../tests/support/processes.js";
import { runInProcess } from "../src/in-process.js";
import { defineJob, start, StatCounter, tumbling } from "../src/index.js";
import { linkToLocalJob } from "../src/local-job.js";
import { runBatches } from "../src/testing.js";
import { total } from "./both-ways.js";

const Click = z.object({ user: z.string(), cents: z.number().default(1) });

const shop = (options = {}) =>
  defineJob({ name: "shop", batchInterval: 20, partitions: 4, ...options }, (ssc) => {
    ssc
      .inbox("clicks", { schema: Click })
      .map(({ user, cents }) => [user, cents])
      .updateStateByKey(total, { name: "totals" })
      .foreachRDD(() => {});
  });

async function started(job, checkpoint = useSandbox().path("state")) {
  const running = await start(job, { checkpoint, logLevel: "silent" });
  onTestFinished(() => running.stop().catch(() => {}));
  return running;
}

/** A run whose batches happen only at `tick`, on a store that outlives it. */
async function paused(store = createMemoryStore(), now = 0, job = shop({ batchInterval: 1000 }), extraMs = () => 0) {
  const spec = { name: job.name, params: {}, directory: "." };
  const graph = buildGraph(job, spec);
  let alarm;
  const clock = {
    now: () => now + extraMs(),
    setAlarm: (time, ring) => ((alarm = { time, ring }), () => (alarm = undefined)),
  };
  const { run, ended } = await runInProcess({
    ...{ graph, spec, store, clock },
    ...{ epoch: 1, log: createLogger("silent"), limits: {} },
  });
  const crash = () => (run.halt(), ended);
  onTestFinished(crash);
  const link = linkToLocalJob(graph, store, () => run);
  async function tick() {
    const { batch } = run;
    const { time, ring } = await until("a batch is due", () => alarm?.time > now && alarm);
    now = time;
    ring();
    await until("it is committed", () => run.batch > batch);
  }
  return { ...createJobHandle(link, 1000), link, store, run, tick, crash };
}

async function collect(entries) {
  const all = [];
  for await (const entry of entries) all.push(entry);
  return all;
}

test("start() takes sends, reads state, and remembers ids across a restart", async () => {
  const checkpoint = useSandbox().path("state");
  const first = await started(shop(), checkpoint);
  expect(await first.state("totals").get("ann")).toBeUndefined();
  await first.send("clicks", [{ user: "ann", cents: 5 }, { user: "bob" }], { id: "one", wait: "commit" });
  expect(await first.state("totals").getMany(["bob", "nobody", "ann"])).toEqual([1, undefined, 5]);
  await first.send("clicks", [{ user: "cy" }]);
  await first.stop();
  expect(await first.state("totals").get("cy")).toBe(1);
  await expect(first.send("clicks", [])).rejects.toThrow(/has ended/);

  const second = await started(shop(), checkpoint);
  await second.send("clicks", [{ user: "ann", cents: 100 }], { id: "one" });
  await second.send("clicks", [{ user: "ann", cents: 2 }], { id: "two", wait: "commit" });
  expect(Object.fromEntries(await collect(second.state("totals").entries()))).toEqual({ ann: 7, bob: 1, cy: 1 });
});

test("records, keys and states keep their types, and the job's classes", async () => {
  class Money {
    cents = 3;
  }
  const job = await started(
    defineJob({ name: "types", batchInterval: 20, partitions: 2 }, (ssc) => {
      ssc.registerClass("Money", Money);
      ssc
        .inbox("pairs")
        .updateStateByKey((values, last) => values.at(-1) ?? last, { name: "latest" })
        .foreachRDD(() => {});
    }),
  );
  const key = [new Date(5), 2n ** 70n];
  const value = { money: new Money(), stats: new StatCounter([1, 2]), bytes: Buffer.of(1), tags: new Set([-0, null]) };
  await job.send("pairs", [[key, value]], { wait: "commit" });
  expect(await job.state("latest").get(key)).toStrictEqual(value);
  expect(await collect(job.state("latest").entries())).toStrictEqual([[key, value]]);
});

test("a mistake is refused with its cause, stores nothing, and does not use up its id", async () => {
  const job = await paused();
  const refusals = [
    [["clicks", [{ user: "ann" }, { user: 7 }], { id: "a" }], /Record 2 of 2 .* user: .*string.*\{ user: 7 \}/],
    [["clicks", [{ user: "ann", at() {} }]], /Record 1 of 1 cannot be sent: it holds a function/],
    [["clicks", { user: "ann" }], /an array of records/],
    [["taps", []], /no inbox named "taps"\. It has "clicks"/],
    [["clicks", [], { id: "" }], /An id is text/],
    [["clicks", [], { id: 7 }], /An id is text/],
    [["clicks", [], { wait: true }], /options of send/],
    [["clicks", [], "a"], /options of send/],
    [["clicks", ["x".repeat(limits.sendBytes)]], /at most 4 MiB/],
  ];
  for (const [call, message] of refusals) await expect(job.send(...call)).rejects.toThrow(message);
  await job.send("clicks", [{ user: "ann" }], { id: "a" });
  await job.tick();
  expect(await job.state("totals").get("ann")).toBe(1);
  await expect(job.state("total").get("ann")).rejects.toThrow(/no state named "total"\. It has "totals"/);
  await expect(job.state("totals").get(undefined)).rejects.toThrow(/undefined cannot be a key/);
  await expect(job.state("totals").getMany(Array(10_001).fill(1))).rejects.toThrow(/at most 10000 keys/);
});

test("concurrent sends share a write, and count once for each id", async () => {
  const job = await paused();
  const update = vi.spyOn(job.store, "update");
  await Promise.all(Array.from({ length: 300 }, (_, n) => job.send("clicks", [{ user: "ann" }], { id: `${n % 100}` })));
  expect(update).toHaveBeenCalledTimes(1);
  await job.tick();
  expect(await job.state("totals").get("ann")).toBe(100);
});

test("what was acknowledged survives a crash, and an id lasts 24 hours", async () => {
  let job = await paused();
  for (const [now, expected] of [
    [0, 1],
    [limits.idKeptMs - 1000, 1],
    [limits.idKeptMs + 5000, 2],
  ]) {
    await job.crash();
    job = await paused(job.store, now);
    await job.send("clicks", [{ user: "ann" }], { id: "daily" });
    await job.crash();
    job = await paused(job.store, now);
    await job.tick();
    expect(await job.state("totals").get("ann")).toBe(expected);
  }
  await job.crash();
  job = await paused(job.store, 3 * limits.idKeptMs);
  await job.tick();
  await until("the ids are dropped", async () => blobsOfKind((await job.store.read("shop")).blobs, "ids").length === 0);
});

test("a send without an id counts once when its reply is lost, unless that was too long ago to be sure", async () => {
  const job = await paused();
  const send = job.link.send.bind(job.link);
  const loseReply = (then) =>
    vi.spyOn(job.link, "send").mockImplementationOnce(async (sent) => {
      await send(sent);
      then();
      throw new MillraceError("unavailable", "Lost.");
    });
  const calls = loseReply(() => {});
  await job.send("clicks", [{ user: "ann" }]);
  expect(calls).toHaveBeenCalledTimes(2);
  await job.tick();
  expect(await job.state("totals").get("ann")).toBe(1);

  onTestFinished(() => void vi.useRealTimers());
  loseReply(() => vi.setSystemTime(Date.now() + limits.automaticIdKeptMs));
  await expect(job.send("clicks", [{ user: "ann" }])).rejects.toThrow(/too long ago.*\n.*may have stored/);
});

test("a full inbox makes senders wait until a commit makes room", async () => {
  const job = await paused(
    createMemoryStore(),
    0,
    defineJob({ name: "big", partitions: 1 }, (ssc) => {
      ssc
        .inbox("files")
        .map(() => ["count", 1])
        .updateStateByKey(total, { name: "totals" })
        .foreachRDD(() => {});
    }),
  );
  const file = Buffer.alloc(limits.sendBytes - 100);
  for (let count = 0; count < 17; count++) await job.send("files", [file], { id: `${count}` });
  const attempts = vi.spyOn(job.link, "send");
  let done = 0;
  const waiting = [1, 2, 3].map(() => job.send("files", ["small"]).then(() => done++));
  await until("they have been turned away a few times", () => attempts.mock.calls.length > 5);
  expect(done).toBe(0);
  await job.tick();
  await Promise.all(waiting);
  while (blobsOfKind((await job.store.read("big")).blobs, "journal").length > 0) await job.tick();
  expect(await job.state("totals").get("count")).toBe(20);
});

test("get loads no shard while the job runs, and each shard only once while no executor has it", async () => {
  const first = await paused();
  await first.send("clicks", [{ user: "ann" }]);
  await first.tick();
  const fetches = vi.spyOn(first.store, "getBlobs");
  expect(await first.state("totals").get("ann")).toBe(1);
  expect(fetches).not.toHaveBeenCalled();

  await first.crash();
  const second = await paused(first.store, 1000);
  fetches.mockClear();
  for (let count = 0; count < 5; count++) expect(await second.state("totals").get("ann")).toBe(1);
  expect(fetches).toHaveBeenCalledTimes(1);
});

test("get gives the last commit in the middle of a batch", async () => {
  let during;
  const job = await paused(
    createMemoryStore(),
    0,
    defineJob({ name: "middle", partitions: 2 }, (ssc) => {
      ssc
        .inbox("pairs")
        .updateStateByKey(total, { name: "totals" })
        .foreachRDD(async () => (during = await job.state("totals").getMany(["a", "b"])));
    }),
  );
  await job.send("pairs", [["a", 1]]);
  await job.tick();
  await job.send("pairs", Object.entries({ a: 1, b: 1 }));
  await job.tick();
  expect(during).toEqual([1, undefined]);
  expect(await job.state("totals").getMany(["a", "b"])).toEqual([2, 1]);
});

test.each([false, true])("runBatches feeds inboxes through their schemas (restart: %s)", async (restart) => {
  const Later = z.object({ at: z.coerce.number() }).refine(async ({ at }) => at >= 0, "is negative");
  const build = (_, ssc) =>
    ssc
      .inbox("events", { schema: Later })
      .withEventTime(({ at }) => at)
      .map(() => ["all", 1])
      .windowBy(tumbling(10))
      .count()
      .map(([, { start: from, value }]) => [from, value]);
  const events = [[{ at: "1" }, { at: 2 }], [], [{ at: 11 }]];
  const output = await runBatches([], build, { inboxes: { events }, restart, flush: true });
  expect(output).toEqual([[], [], [[0, 2]], [[10, 1]]]);
  await expect(runBatches([], build, { inboxes: { events: [[], [{ at: -1 }]] }, restart })).rejects.toThrow(/negative/);
  await expect(runBatches([], build, { inboxes: { event: [[]] } })).rejects.toThrow(/no inbox named "event"/);
  await expect(runBatches([], build, { inboxes: { events: [{ at: 1 }] } })).rejects.toThrow(/one array of records/);
});

test("a schema must be a Standard Schema", async () => {
  await expect(runBatches([[]], (_, ssc) => ssc.inbox("a", { schema: {} }))).rejects.toThrow(/Standard Schema/);
});

test("a repeat that waits behind its first attempt adds nothing, however long the store takes", async () => {
  const store = createMemoryStore();
  let outageMs = 0;
  const { run } = await paused(store, 0, undefined, () => outageMs);
  const update = store.update.bind(store);
  store.update = (...parts) => ((outageMs = 100 * limits.idKeptMs), update(...parts));
  const body = Buffer.from('{"user": "u1"}');
  const send = { inbox: "clicks", form: "json", body, id: "a", idIsAutomatic: true } as const;
  const results = await Promise.all([run.inboxes.send(send), run.inboxes.send(send)]);
  expect(results).toEqual([{ outcome: "stored" }, { outcome: "repeated" }]);
});
