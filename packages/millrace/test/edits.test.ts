// Edits that move sources, sinks, windows and operators about. Each record must count once, or the edit is refused.
import { once } from "node:events";
import { appendFileSync, readdirSync, renameSync } from "node:fs";
import { createServer } from "node:net";
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { publish, useSandbox } from "../../../tests/support/fixtures.js";
import { startRedis } from "../../../tests/support/redis-server.js";
import { kafkaSink, kafkaSource } from "../src/kafka.js";
import { redisStreamSink, redisStreamSource } from "../src/redis.js";
import { total } from "./both-ways.js";
import { Rig } from "./rig.js";

let server, redis: Redis;
beforeAll(async () => (redis = new Redis((server = await startRedis()).url)));
afterAll(() => (redis.disconnect(), server.stop()));
let keys = 0;

function usePaths() {
  const sandbox = useSandbox();
  return (name: string) => sandbox.path(name);
}

const REFUSED = /does not fit its checkpoint/;
const union = (streams) => streams.reduce((all, next) => all.union(next));
const failing = (stream) => stream.foreachRDD(() => Promise.reject(new Error("a bug")));

/** Runs each job as an edit of the one before, and gives the records that it emitted, sorted. */
function editor(way: string) {
  const rig = new Rig({ partitions: 2 });
  const run = async (job, flags = {}) => {
    rig.isEdited = true;
    const emitted = await (way === "submit" ? rig.submit({}, flags) : rig).run(2, job);
    return emitted.flatMap(([, records]) => records).sort();
  };
  return { rig, run };
}

/** A source of the user's own, whose positions do not say what they are in. */
const listSource = (items: string[], address?: string) => ({
  kind: "list",
  address,
  open: () => ({
    plan: ({ positions }) => {
      const from = positions.get("next") ?? 0;
      const splits = from < items.length ? [items.slice(from)] : [];
      return { splits, advance: [["next", items.length]], bytes: 1, drained: true };
    },
  }),
  read: (split) => [split],
});

/** For each kind of source: a way to add a record to the input `name`, and to read that input. */
const inputs = {
  textFileStream() {
    const path = usePaths();
    return {
      add: (name, line) => publish(path(`${name}/${line}`), `${line}\n`),
      read: (ssc, name, options?) => ssc.textFileStream(path(name), options),
    };
  },
  tailFile() {
    const path = usePaths();
    return {
      add: (name, line) => appendFileSync(path(`${name}.log`), `${line}\n`),
      read: (ssc, name, options?) => ssc.tailFile(path(`${name}.log`), options),
    };
  },
  redisStreamSource() {
    const prefix = ++keys;
    return {
      add: (name, line) => redis.xadd(`${prefix}-${name}`, "*", "line", line),
      read: (ssc, name, options?) =>
        ssc.stream(redisStreamSource({ url: server.url, key: `${prefix}-${name}` }), options).map((e) => e.fields.line),
    };
  },
  "a user's source with an address"() {
    const lists = { a: [], b: [], c: [] };
    return {
      add: (name, line) => lists[name].push(line),
      read: (ssc, name, options?) => ssc.stream(listSource(lists[name], name), options),
    };
  },
};

describe.for(["submit", "start()"])("under %s", (way) => {
  describe.for(Object.keys(inputs))("%s", (kind) => {
    async function afterAAndB(options: object[] = []) {
      const { add, read } = inputs[kind]();
      const { rig, run } = editor(way);
      const reading =
        (names: string, given: object[] = []) =>
        (ssc) =>
          union(names.split("").map((name, index) => read(ssc, name, given[index])));
      for (const line of ["a1", "b1", "b2", "c1"]) await add(line[0], line);
      expect(await run(reading("ab", options))).toEqual(["a1", "b1", "b2"]);
      for (const line of ["a2", "b3"]) await add(line[0], line);
      return { rig, run, reading };
    }

    it("may change places, come in front, go, and come back", async () => {
      const { run, reading } = await afterAAndB();
      expect(await run(reading("b"))).toEqual(["b3"]);
      expect(await run(reading("ba"))).toEqual(["a2"]);
      expect(await run(reading("ab"))).toEqual([]);
      expect(await run(reading("cba"))).toEqual(["c1"]);
    });

    it("may change places while a batch is planned", async () => {
      const { run, reading } = await afterAAndB();
      await expect(run((ssc) => failing(reading("ab")(ssc)))).rejects.toThrow("a bug");
      expect(await run(reading("cba"))).toEqual(["a2", "b3", "c1"]);
    });

    it("is refused if named ones exchange their input, or one's input gets another name", async () => {
      const [x, y, z] = ["x", "y", "z"].map((name) => ({ name }));
      const { run, reading } = await afterAAndB([x, y]);
      await expect(run(reading("ba", [x, y]))).rejects.toThrow(/"x" has read input that "y" would now read again/);
      await expect(run(reading("ab", [x, z]))).rejects.toThrow(REFUSED);
      expect(await run(reading("ba", [y, x]))).toEqual(["a2", "b3"]);
    });

    if (kind.includes("user")) return;
    it("is found again in a checkpoint of format 1", async () => {
      const { rig, run, reading } = await afterAAndB();
      await rig.forgetAllButFormat1();
      expect(await run(reading("cba"))).toEqual(["a2", "b3", "c1"]);
    });

    it("may be pointed at other input while a batch is planned", async () => {
      const { run, reading } = await afterAAndB();
      await expect(run((ssc) => failing(reading("ab")(ssc)))).rejects.toThrow("a bug");
      expect(await run(reading("ac"))).toEqual(["a2", "b3", "c1"]);
    });
  });

  it("folders may move and change places at once, but not be merged", async () => {
    const path = usePaths();
    const { run } = editor(way);
    const reading =
      (...names) =>
      (ssc) =>
        union(names.map((name) => ssc.textFileStream(path(name))));
    for (const name of ["a", "b"]) publish(path(`${name}/1`), `${name}\n`);
    await run(reading("a", "b"));
    await expect(run(reading("{a,b}"))).rejects.toThrow(REFUSED);
    for (const name of ["a", "b"]) renameSync(path(name), path(`new-${name}`));
    expect(await run(reading("new-b", "new-a"))).toEqual([]);
  });

  it("a folder may be read twice", async () => {
    const { add, read } = inputs.textFileStream();
    const { run } = editor(way);
    const job = (ssc) => read(ssc, "a").union(read(ssc, "a"));
    add("a", "a1");
    expect([await run(job), await run(job)]).toEqual([["a1", "a1"], []]);
  });

  it("a topic cannot pass from one source to another", async () => {
    const { run } = editor(way);
    const reading =
      (...lists) =>
      (ssc) =>
        union(
          lists.map((topics, index) => {
            const { address } = kafkaSource({ brokers: "127.0.0.1:1", topics });
            return ssc.stream({ ...listSource(["record"]), address }, { name: `in${index}` });
          }),
        );
    await run(reading(["a", "b"], ["c"]));
    await expect(run(reading(["a"], ["b", "c"]))).rejects.toThrow(/"in0" has read input that "in1" would/);
    expect(await run(reading(["b", "a", "d"], ["c"]))).toEqual([]);
  });

  it("sources without an address run again as they are, and after an edit must be told apart", async () => {
    const lists = { a: ["a1"], b: ["b1", "b2"] };
    const { rig, run } = editor(way);
    const reading =
      (names, ...given) =>
      (ssc) =>
        union(names.split("").map((name, index) => ssc.stream(listSource(lists[name]), { name: given[index] })));
    await run(reading("ab"));
    await (way === "submit" ? rig.submit() : rig).run(1, reading("ab"));
    const cure = way === "submit" ? "`--rename list-1=list-2`" : '`name: "list-1"`';
    await expect(run(reading("ba"))).rejects.toThrow(cure);
    lists.a.push("a2");
    const renames = [
      ["list-1", "list-2"],
      ["list-2", "list-1"],
    ];
    const settled = way === "submit" ? run(reading("ba"), { renames }) : run(reading("ba", "list-2", "list-1"));
    expect(await settled).toEqual(["a2"]);
  });

  describe("after a batch that sinks wrote and that then failed", () => {
    /** Runs `sinks` and a bug, and gives a way to run other sinks without the bug. */
    async function afterFailure(sinks) {
      const { rig, run } = editor(way);
      const job =
        (declare, end = (_) => {}) =>
        (ssc) => {
          const stream = ssc.queueStream([["first"], ["second"]]);
          declare(stream);
          end(stream);
        };
      await expect(run(job(sinks, failing))).rejects.toThrow("a bug");
      return { rig, fix: (declare, flags?) => run(job(declare), flags), failAgain: (d) => run(job(d, failing)) };
    }
    const ONCE = ["first", "second"];

    function streams() {
      const prefix = ++keys;
      return {
        to:
          (names, ...given) =>
          (stream) =>
            names
              .split("")
              .forEach((name, index) =>
                stream.writeTo(redisStreamSink({ url: server.url, key: `${prefix}-${name}` }), { name: given[index] }),
              ),
        entries: async (name) => (await redis.xrange(`${prefix}-${name}`, "-", "+")).map(([, [, value]]) => value),
      };
    }

    it.for<[edit: string, before: [string, ...unknown[]], after: [string, ...unknown[]]]>([
      ["another comes in front", ["a"], ["ba"]],
      ["the first goes", ["ba"], ["a"]],
      ["two change places", ["ab"], ["ba"]],
      ["it gets a name", ["a"], ["ba", undefined, "x"]],
      ["it is renamed", ["a", "x"], ["a", "y"]],
      ["two exchange their names", ["ab", "x", "y"], ["ab", "y", "x"]],
    ])("a Redis stream has it once if %s", async ([, before, after]) => {
      const { to, entries } = streams();
      const { fix } = await afterFailure(to(...before));
      await fix(to(...after));
      for (const name of after[0]) expect(await entries(name)).toEqual(ONCE);
    });

    it("also if its sink goes, and comes back before the batch commits", async () => {
      const { to, entries } = streams();
      const { fix, failAgain } = await afterFailure(to("ab"));
      await expect(failAgain(to("b"))).rejects.toThrow("a bug");
      await fix(to("cba"));
      for (const name of "abc") expect(await entries(name)).toEqual(ONCE);
    });

    it("a folder has it once", async () => {
      const path = usePaths();
      const to = (names) => (stream) => names.split("").forEach((name) => stream.saveAsTextFiles(path(`${name}/out`)));
      await (await afterFailure(to("a"))).fix(to("ba"));
      for (const name of "ab") expect(readdirSync(path(name))).toHaveLength(2);
    });

    /** Sinks of the user's own, which keep their marks in one place, as they would in one database. */
    function tables(addressOf = (_): string | undefined => undefined) {
      const rows = { a: [], b: [] };
      const marks = new Map();
      const sink = (name) => ({
        kind: "table",
        address: addressOf(name),
        write: (records) => records,
        commit(receipts, { writer, time }) {
          if (time <= marks.get(writer)) return;
          marks.set(writer, time);
          rows[name].push(...receipts.flat());
        },
      });
      const to =
        (names, ...given) =>
        (stream) =>
          names.split("").forEach((name, index) => stream.writeTo(sink(name), { name: given[index] }));
      return { rows, marks, to };
    }

    it("a new sink is not taken for the one whose place it has, and each stays the same writer", async () => {
      const { rows, marks, to } = tables((topic) => kafkaSink({ brokers: "127.0.0.1:1", topic }).address);
      const { fix } = await afterFailure(to("a"));
      await fix(to("ba"));
      expect(rows).toEqual({ a: ONCE, b: ONCE });
      await fix(to("ab"));
      expect(marks.size).toBe(2);
    });

    it.for(["without an address", "in format 1"])("a sink %s must be pointed out", async (why) => {
      const { rows, to } = tables((name) => (why === "in format 1" ? name : undefined));
      const { rig, fix } = await afterFailure(to("a"));
      if (why === "in format 1") await rig.forgetAllButFormat1();
      await expect(fix(to("ba"))).rejects.toThrow(way === "submit" ? "to-table-1=to-table-2" : 'name: "to-table-1"');
      if (way === "submit") await fix(to("ba"), { renames: [["to-table-1", "to-table-2"]] });
      else await fix(to("ba", "new", "to-table-1"));
      expect(rows).toEqual({ a: ONCE, b: ONCE });
    });

    it("the only sink needs no pointing out, even in format 1", async () => {
      const { rows, to } = tables();
      const { rig, fix } = await afterFailure(to("a"));
      await rig.forgetAllButFormat1();
      await fix(to("a"));
      expect(rows.a).toEqual(ONCE);
    });
  });

  describe("unnamed windows and operators are refused if they change places", () => {
    const count = (stream) => stream.map((line) => [line, 1]).updateStateByKey(total);
    const keeping = (stream, text) => stream.filter((line) => line.startsWith(text));
    const cases = {
      "with their lengths": (read, name) => read("a").window(name === "a" ? 5000 : 9000),
      "with their sources": (read, name) => read(name).window(5000),
      "with their sources, as state": (read, name) => count(read(name)),
      "with nothing but a variable to tell them apart": (read, name) => count(keeping(read("a"), name)),
    };
    it.for(Object.keys(cases))("%s", async (which) => {
      const { add, read } = inputs.textFileStream();
      const { run } = editor(way);
      const job = (names) => (ssc) => {
        const sources = {};
        const shared = (name) => (sources[name] ??= read(ssc, name));
        return union(names.split("").map((name) => cases[which](shared, name)));
      };
      for (const line of ["a1", "b1"]) for (const name of "ab") add(name, line);
      await run(job("ab"));
      await expect(run(job("ba"))).rejects.toThrow(/is named by its position/);
      if (!which.includes("variable")) await run(job("ab"));
    });
  });
});

it("a socket's lines stay with their socket", async () => {
  const servers = ["a", "b"].map((name) => {
    let line = `${name}\n`;
    return createServer((socket) => (socket.on("error", () => {}).write(line), (line = ""))).listen(0, "127.0.0.1");
  });
  await Promise.all(servers.map((each) => once(each, "listening")));
  const ports = Object.fromEntries(servers.map((each, index) => ["ab"[index], each.address().port]));
  const job = (names) => (ssc) =>
    union(
      names.split("").map((name) => ssc.socketTextStream("127.0.0.1", ports[name]).map((line) => `${name}:${line}`)),
    );
  const { rig, run } = editor("submit");
  const seen = new Set();
  const failsOnLines = (ssc) =>
    job("ab")(ssc).foreachRDD(async (rdd) => {
      for (const line of await rdd.collect()) seen.add(line);
      if (seen.size > 0) throw new Error("a bug");
    });
  await expect(rig.submit().run(Infinity, failsOnLines)).rejects.toThrow("a bug");
  const lines = await run(job("ba"));
  for (const each of servers) each.close();
  expect(lines).toEqual(expect.arrayContaining([...seen]));
  expect(["a:a", "b:b"]).toEqual(expect.arrayContaining(lines));
});
