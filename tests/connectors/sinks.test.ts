import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { jsonLinesSink, textFilesSink } from "../../packages/connectors/src/index.js";
import { ScratchFolder } from "../../packages/connectors/test/scratch-folder.js";
import { UnavailableError, type Sink, type SinkBatch } from "../../packages/millrace/src/index.js";
import { redisHashSink, redisStreamSink } from "../../packages/millrace/src/redis.js";
import { Rig } from "../../packages/millrace/test/rig.js";
import { until } from "../support/processes.js";
import { freePort, startRedis, type RedisServer } from "../support/redis-server.js";
import { savedLines } from "./contract.js";
import { useRedisClient } from "./servers.js";

let server: RedisServer;
beforeAll(async () => void (server = await startRedis()));
afterAll(() => server.stop());

function batchAt(time: number, more: Partial<SinkBatch> = {}): SinkBatch {
  return { id: time / 1000, time, writer: "first", directory: "/", ...more };
}

/** Writes the partitions, and gives the step that completes the batch. */
async function stage<T>(sink: Sink<T>, batch: SinkBatch, ...partitions: T[][]): Promise<() => Promise<void>> {
  onTestFinished(() => sink.close?.());
  const receipts = await Promise.all(
    partitions.map(async (records, partition) => sink.write(records, { ...batch, partition })),
  );
  return async () => sink.commit?.(receipts, batch);
}

async function deliver<T>(sink: Sink<T>, batch: SinkBatch, ...partitions: T[][]): Promise<void> {
  await (
    await stage(sink, batch, ...partitions)
  )();
}

describe("the engine", () => {
  it("gives the receipts in order, completes empty batches too, and closes the sink", async () => {
    const calls: unknown[] = [];
    await new Rig().run(2, (ssc) =>
      ssc
        .queueStream([["a", "b"]])
        .union(ssc.queueStream([["c"]]))
        .writeTo({
          kind: "probe",
          write: (records, { partition }) => `${partition}:${records.join("")}`,
          commit: (receipts, { id, time }) => void calls.push([id, time, receipts]),
          close: () => void calls.push("closed"),
        }),
    );
    expect(calls).toEqual([[1, 1000, ["0:ab", "1:c"]], [2, 2000, []], "closed", "closed"]);
  });

  it("keeps a writer's name over a restart, and gives another to each sink and each new checkpoint", async () => {
    const writers = async (rig: Rig) => {
      const seen: string[] = [];
      const sink: Sink<unknown> = { kind: "probe", write() {}, commit: (_, { writer }) => void seen.push(writer) };
      await rig.run(1, (ssc) => [0, 1].forEach(() => ssc.queueStream([]).writeTo(sink)));
      return seen;
    };
    const rig = new Rig();
    const first = await writers(rig);
    expect(await writers(rig)).toEqual(first);
    expect(new Set([...first, ...(await writers(new Rig()))]).size).toBe(4);
  });

  it.each(["write", "commit"])("waits for a sink whose %s is away, and replays the same batch", async (step) => {
    const tries: unknown[] = [];
    const away = (_: unknown, { id, time }: SinkBatch) => {
      if (tries.push([id, time]) < 10) throw new UnavailableError("Away.");
    };
    await new Rig().run(1, (ssc) => ssc.queueStream([["a"]]).writeTo({ kind: "probe", write() {}, [step]: away }));
    expect(tries).toEqual(Array(10).fill([1, 1000]));
  });

  it("fails the job on any other error, and does not complete the batch", async () => {
    let commits = 0;
    const sink = { kind: "probe", write: () => Promise.reject(new Error("No.")), commit: () => void commits++ };
    const run = new Rig().run(1, (ssc) => ssc.queueStream([["a"]]).writeTo(sink));
    await expect(run).rejects.toThrow(/writeTo at .*sinks\.test\.ts.* failed on partition 0:\nError: No\./);
    expect(commits).toBe(0);
  });

  it("refuses what is not a sink, without showing it", async () => {
    const error = await new Rig()
      .run(1, (ssc) => ssc.queueStream([]).writeTo({ url: "hunter2" } as never))
      .catch(String);
    expect(error).toContain("expected a sink");
    expect(error).not.toContain("hunter2");
  });
});

describe.each<[string, () => { sink: Sink<string>; read: () => string[] | Promise<string[]> }]>([
  [
    "saveAsTextFiles",
    () => {
      const { root } = new ScratchFolder();
      return { sink: textFilesSink(`${root}/x`), read: () => savedLines(root) };
    },
  ],
  [
    "redisStreamSink",
    () => {
      const [redis, key] = [useRedisClient(server.url), expect.getState().currentTestName!];
      const read = async () => (await redis.xrange(key, "-", "+")).map(([, [, value]]) => value!);
      return { sink: redisStreamSink({ url: server.url, key }), read };
    },
  ],
])("%s", (_, open) => {
  it("shows a batch once, in order, whatever is replayed or comes late", async () => {
    const { sink, read } = open();
    const many = Array.from({ length: 12_000 }, (_, index) => `r${index}`);
    const deposed = await stage(sink, batchAt(1000), many, ["b"]);
    expect(await read()).toEqual([]);
    await deliver(sink, batchAt(1000), many, ["b"]);
    await deliver(sink, batchAt(1000), many, ["b"]);
    const second = await stage(sink, batchAt(2000), ["c"]);
    await deposed();
    await second();
    await deliver(sink, batchAt(1000), many, ["b"]);
    expect(await read()).toEqual([...many, "b", "c"]);
  });

  it("takes the batches of a job that was started anew, whose ids start again", async () => {
    const { sink, read } = open();
    await deliver(sink, batchAt(1000), ["a"]);
    await deliver(sink, batchAt(2000, { id: 1, writer: "second" }), ["b"]);
    expect(await read()).toEqual(["a", "b"]);
  });
});

describe("files", () => {
  it("has Spark's layout, for empty batches too, and leaves nothing else", async () => {
    const folder = new ScratchFolder();
    await new Rig().run(2, (ssc) => ssc.queueStream([[["a", 1], "é"]]).saveAsTextFiles(folder.path("out/x"), "txt"));
    expect(readdirSync(folder.path("out"), { recursive: true }).map(String).sort()).toEqual([
      "x-1000.txt",
      "x-1000.txt/.millrace",
      "x-1000.txt/_SUCCESS",
      "x-1000.txt/part-00000",
      "x-2000.txt",
      "x-2000.txt/.millrace",
      "x-2000.txt/_SUCCESS",
    ]);
    expect(readFileSync(folder.path("out/x-1000.txt/part-00000"), "utf8")).toBe("(a,1)\né\n");
  });

  it("writes as JSON what JSON.stringify would drop or refuse", async () => {
    const { root } = new ScratchFolder();
    const record = { map: new Map([[1, new Set([2n])]]), nan: NaN, bytes: Buffer.from("hi"), at: new Date(0) };
    await deliver(jsonLinesSink("x"), batchAt(1000, { directory: root }), [record, undefined, "a\nb"]);
    expect(savedLines(root)).toEqual([
      `{"map":[[1,["2"]]],"nan":"NaN","bytes":"aGk=","at":"1970-01-01T00:00:00.000Z"}`,
      "null",
      `"a\\nb"`,
    ]);
  });

  it("neither overwrites nor passes over another output's folder", async () => {
    const { root } = new ScratchFolder();
    await deliver(textFilesSink(`${root}/x`), batchAt(1000), ["a"]);
    const other = deliver(textFilesSink(`${root}/x`), batchAt(1000, { writer: "second" }), ["b"]);
    await expect(other).rejects.toThrow("x-1000 cannot be written: another output has written it");
    expect(savedLines(root)).toEqual(["a"]);
  });

  it("says when the driver cannot see what executors wrote, and when the folder cannot be made", async () => {
    const folder = new ScratchFolder();
    const sink = textFilesSink("out/x");
    const receipt = await sink.write(["a"], { ...batchAt(1000, { directory: folder.path("executor") }), partition: 0 });
    mkdirSync(folder.path("driver"));
    await expect(sink.commit!([receipt], batchAt(1000, { directory: folder.path("driver") }))).rejects.toThrow(
      "at the same path",
    );
    writeFileSync(folder.path("out"), "");
    await expect(deliver(sink, batchAt(1000, { directory: folder.root }), ["a"])).rejects.toThrow(
      "x-1000 cannot be written",
    );
  });
});

describe("Redis", () => {
  it("mirrors changes(), removals included", async () => {
    const redis = useRedisClient(server.url);
    const sink = redisHashSink({ url: server.url, key: "mirror" });
    onTestFinished(() => sink.close?.());
    const input: [unknown, unknown][][] = [
      [
        ["a", "text"],
        ["b", 1],
        [{ y: 1, x: 2 }, 1],
      ],
      [
        ["b", null],
        [{ x: 2, y: 1 }, { n: 2 }],
      ],
    ];
    await new Rig().run(2, (ssc) =>
      ssc
        .queueStream(input)
        .mapWithState((_, value, state) => (value === null ? state.remove() : state.update(value)))
        .changes()
        .writeTo(sink),
    );
    expect(await redis.hgetall("mirror")).toEqual({ a: "text", '{"x":2,"y":1}': '{"n":2}' });
    expect(await redis.keys("millrace:{mirror}:*")).toEqual(["millrace:{mirror}:written"]);
  });

  it("does not let a late batch bring back an old value", async () => {
    const sink = redisHashSink({ url: server.url, key: "late" });
    await deliver(sink, batchAt(1000), [
      ["a", 1],
      ["b", 1],
    ]);
    await deliver(sink, batchAt(2000), [
      ["a", 2],
      ["b", undefined],
    ]);
    await deliver(sink, batchAt(1000), [
      ["a", 1],
      ["b", 1],
    ]);
    expect(await useRedisClient(server.url).hgetall("late")).toEqual({ a: "2" });
  });

  it("goes on where a half-applied batch stopped", async () => {
    const redis = useRedisClient(server.url);
    const sink = redisStreamSink({ url: server.url, key: "half" });
    const records = Array.from({ length: 3000 }, (_, n) => ({ n, name: "é" }));
    const complete = await stage(sink, batchAt(1000), records);
    await redis.del("millrace:{half}:staged:first:1000:0:1");
    await expect(complete()).rejects.toBeInstanceOf(UnavailableError);
    expect(await redis.xlen("half")).toBe(1000);
    await deliver(sink, batchAt(1000), records);
    const entries = await redis.xrange("half", "-", "+");
    expect(entries.map(([, fields]) => fields)).toEqual(records.map(({ n }) => ["n", `${n}`, "name", "é"]));
  });

  it("works for a user with the manual's rules, and writes nothing for one without", async () => {
    const redis = useRedisClient(server.url);
    const rules = ["~acl", "~millrace:{acl}:*", "+eval", "+get", "+set", "+del", "+hget", "+xadd"];
    await redis.call("ACL", "SETUSER", "writer", "on", ">hunter2", ...rules);
    const sink = redisStreamSink({ url: `redis://writer:hunter2@127.0.0.1:${server.port}`, key: "acl" });
    await expect(deliver(sink, batchAt(1000), ["a"])).rejects.toThrow("denies this user");
    await redis.call("ACL", "SETUSER", "writer", "+hset");
    await deliver(sink, batchAt(1000), ["a"]);
    expect(await redis.xlen("acl")).toBe(1);
  });

  it("stays within one slot of a Cluster, whether or not the key has a tag", async () => {
    const node = await startRedis([
      "--cluster-enabled",
      "yes",
      "--cluster-port",
      `${await freePort()}`,
      "--cluster-announce-ip",
      "127.0.0.1",
    ]);
    onTestFinished(() => node.stop());
    const redis = useRedisClient(node.url);
    await redis.call("CLUSTER", "ADDSLOTSRANGE", 0, 16383);
    await until("the Cluster is up", async () => (await redis.cluster("INFO")).includes("cluster_state:ok"));
    for (const key of ["plain", "app:{tag}:totals"]) {
      await deliver(redisHashSink({ url: `redis+cluster://127.0.0.1:${node.port}`, key }), batchAt(1000), [["a", 1]]);
      expect(await redis.hgetall(key)).toEqual({ a: "1" });
    }
  });

  it("names a key of the wrong type, and shows no password", async () => {
    await useRedisClient(server.url).set("taken", "x");
    await expect(deliver(redisStreamSink({ url: server.url, key: "taken" }), batchAt(1000), ["a"])).rejects.toThrow(
      '"taken" is not a stream',
    );
    for (const url of [`redis://me:hunter2@127.0.0.1:${server.port}`, "redis://:hunter2@", "me:hunter2@host"]) {
      const error = await (async () => deliver(redisStreamSink({ url, key: "k" }), batchAt(1000), ["a"]))().catch(
        String,
      );
      expect(error).toMatch(/Redis/);
      expect(error).not.toContain("hunter2");
    }
  });
});
