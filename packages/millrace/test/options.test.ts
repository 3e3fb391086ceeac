import { buildGraph } from "@millrace/api";
import { describe, expect, it } from "vitest";
import { defineJob, StateSpec } from "../src/index.js";
import { runBatches } from "../src/testing.js";
import { add, pairs, subtract, total } from "./both-ways.js";
import { Rig } from "./rig.js";

const graphOf = (declare) =>
  buildGraph(
    defineJob({ name: "job" }, (ssc) => declare(ssc.queueStream(pairs("a1")), ssc)?.print?.()),
    { params: {} },
  );
const sink = () => ({ kind: "test", write() {} });

/** Each batch-time window, given the arguments that follow its length. */
const windows = {
  window: (stream, ...rest) => stream.window(3000, ...rest),
  countByWindow: (stream, ...rest) => stream.countByWindow(3000, ...rest),
  countByValueAndWindow: (stream, ...rest) => stream.countByValueAndWindow(3000, ...rest),
  groupByKeyAndWindow: (stream, ...rest) => stream.groupByKeyAndWindow(3000, ...rest),
  reduceByWindow: (stream, ...rest) => stream.values().reduceByWindow(add, 3000, ...rest),
  reduceByKeyAndWindow: (stream, ...rest) => stream.reduceByKeyAndWindow(add, 3000, ...rest),
};

describe.each(Object.entries(windows))("%s", (_, window) => {
  const input = (ssc) => ssc.queueStream(pairs("a1", "a2", "a4", "a8"));

  it("keeps its batches under its name when another is added before it", async () => {
    const expected = (await new Rig().run(4, (ssc) => window(input(ssc)))).slice(2);
    const rig = new Rig();
    await rig.submit().run(2, (ssc) => window(input(ssc), 1000, { name: "kept" }));
    const emitted = await rig.submit().run(2, (ssc) => {
      const stream = input(ssc);
      window(stream.filter(() => false)).foreachRDD(() => {});
      return window(stream, { name: "kept" });
    });
    expect(emitted).toEqual(expected);
  });

  it("refuses an unknown option", () => {
    for (const rest of [[1000, { anything: 1 }], [undefined, { anything: 1 }], [{ anything: 1 }]])
      expect(() => graphOf((stream) => window(stream, ...rest))).toThrow(/no option "anything"\. The options are name/);
  });
});

it.each([
  [2000, [12, 24, 48]],
  [5000, [15, 31, 62]],
])("a named window with an inverse can change its length from 3000 to %i", async (windowMs, sums) => {
  const job = (length) => (ssc) =>
    ssc.queueStream([[1], [2], [4], [8], [16], [32]]).reduceByWindow(add, length, { name: "sum", inverse: subtract });
  const rig = new Rig();
  await rig.submit().run(3, job(3000));
  expect((await rig.submit().run(3, job(windowMs))).flatMap(([, records]) => records)).toEqual(sums);
});

it("sinks take a name, which a source may have too", () => {
  const { outputs } = graphOf((_, ssc) => {
    const stream = ssc.queueStream([], { name: "a" });
    stream.writeTo(sink(), { name: "a" });
    stream.saveAsTextFiles("out", "txt", { name: "b" });
    stream.saveAsTextFiles("out", { name: "c" });
    stream.saveAsJsonLines("out", { name: "d" });
    stream.writeTo(sink());
  });
  expect(outputs.map((output: any) => output.name)).toEqual(["a", "b", "c", "d", "to-test-1"]);
});

it.each<[(stream, ssc) => unknown, RegExp]>([
  [(s) => s.writeTo(sink(), { nmae: "a" }), /writeTo at .*no option "nmae"/],
  [(s) => s.saveAsTextFiles("out", "txt", { gzip: true }), /no option "gzip"/],
  [(s) => s.saveAsJsonLines("out", "jsonl"), /expected an object of options/],
  [(s) => [1, 2].forEach(() => s.writeTo(sink(), { name: "a" })), /the name "a" is taken/],
  [(s) => s.union(s, s), /union at .*options.test.ts.*takes one argument, and would ignore DStream/],
  [(s) => s.reduceByKey(add, { name: "a" }), /would ignore the option "name"/],
  [(s) => s.updateStateByKey(total, new Map([["a", 1]])), /expected an object of options/],
  [(s, ssc) => s.updateStateByKey(total, ssc.parallelize([["a", 1]])), /expected an object of options/],
  [(_, ssc) => ssc.parallelize([1]).sortBy((n) => n, { ascending: false }), /ascending is true or false/],
])("refuses %s", (declare, message) => {
  expect(() => graphOf(declare)).toThrow(message);
});

it("no method of the API ignores an argument after those that it takes", () => {
  const methodsOf = (object): string[] =>
    object === Object.prototype
      ? []
      : [...Object.getOwnPropertyNames(object), ...methodsOf(Object.getPrototypeOf(object))];
  graphOf((stream, ssc) => {
    const objects = [ssc, stream.updateStateByKey(total), ssc.parallelize([]), StateSpec.function(() => {})];
    const unguarded = objects.flatMap((object) =>
      methodsOf(object).filter((name) => {
        try {
          if (name !== "constructor") object[name](...Array.from({ length: 8 }), { anything: 1 });
          return name !== "constructor";
        } catch (error) {
          return !String(error).includes('would ignore the option "anything"');
        }
      }),
    );
    expect(unguarded, "List these in their class's call of refuseExtraArguments").toEqual([]);
    return stream;
  });
});

it("still takes Spark's number of partitions, and methods that are given to forEach", async () => {
  const counted = await runBatches(pairs("a1 a2"), (stream: any) =>
    stream.reduceByKey(add, 4).countByValueAndWindow(1000, 1000, 4),
  );
  expect(counted).toEqual([[[["a", 3], 1]]]);
  expect(graphOf((stream) => [sink(), sink()].forEach(stream.writeTo, stream)).outputs).toHaveLength(2);
});
