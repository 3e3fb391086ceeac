import { readFileSync } from "node:fs";
import { buildGraph } from "@millrace/api";
import { expect, it } from "vitest";
import { defineJob, StateSpec, type DStream, type StreamingContext } from "../src/index.js";
import { runBatches } from "../src/testing.js";
import { add, pairs, total } from "./both-ways.js";

type Pairs = DStream<[string, number]>;

const source = readFileSync(new URL(import.meta.url), "utf8").split("\n");

function build(define: (stream: Pairs, ssc: StreamingContext) => unknown): void {
  const job = defineJob({ name: "mistake" }, (ssc) => {
    const stream = ssc.queueStream<[string, number]>([]);
    define(stream, ssc);
    stream.print();
  });
  buildGraph(job, { params: {} });
}

function messageOf(work: () => unknown): string {
  try {
    work();
    return "Nothing was thrown.";
  } catch (error) {
    return (error as Error).message;
  }
}

/** The lines of this file that a message points to. */
function linesIn(message: string): string[] {
  return [...message.matchAll(/mistakes\.test\.ts:(\d+):\d+/g)].map(([, line]) => source[Number(line) - 1]!);
}

class Secretive {
  #count = 0;
  next = () => ++this.#count;
}

const wrong = (value: unknown) => value as never;

it.each<[code: string, define: Parameters<typeof build>[0], problem: RegExp]>([
  ["window(2500)", (s) => s.window(2500), /window is 2500 ms.*every 1000 ms.*multiple/],
  ["window(2000, 500)", (s) => s.window(2000, 500), /slide is 500 ms.*multiple/],
  ["countByWindow(3000)", (s) => s.window(2000, 2000).countByWindow(3000), /window is 3000 ms.*every 2000 ms/],
  ["window(0)", (s) => s.window(0), /at least 1, but is 0/],
  ["join(", (s) => s.join(s.window(2000, 2000)), /every 1000 ms and the other every 2000 ms/],
  ["union(", (s) => s.window(2000, 2000).union(s), /every 2000 ms and the other every 1000 ms/],
  ["transformWith(", (s) => s.transformWith(s.window(2000, 2000), (a) => a), /the same slide/],
  ["cogroup(", (s, ssc) => s.cogroup(wrong(ssc.parallelize([]))), /expected another stream of this job/],
  ["union(", (s) => build((other) => other.union(s)), /expected another stream of this job/],
  ["map(async", (s) => s.map(async (pair) => pair), /async.*mapAsync/],
  ["filter(async", (s) => s.filter(async () => false), /async.*mapAsync/],
  ["mapWithState(", (s) => s.mapWithState(StateSpec.function(async () => 1)), /async.*mapAsync/],
  ["flatMap(", (s) => s.flatMap(wrong("split")), /expected a function, but got 'split'/],
  ["mapAsync(", (s) => s.mapAsync(String, { concurrency: 0 }), /concurrency must be a whole number/],
  ["repartition(", (s) => s.repartition(1e6), /from 1 to 4096/],
  ["print(", (s) => s.print(-1), /count must be a whole number/],
  ["updateStateByKey(", (s) => s.updateStateByKey(total, wrong({ timeout: 1 })), /no option "timeout".*ttl/],
  ["updateStateByKey(", (s) => s.updateStateByKey(total, { ttl: -1 }), /ttl, in milliseconds/],
  ["updateStateByKey(", (s) => s.updateStateByKey(total, { name: "" }), /a name is text/],
  ["updateStateByKey(", (s) => s.updateStateByKey(total, { initialState: wrong({}) }), /must be an array/],
  ["updateStateByKey(", (s) => s.updateStateByKey(total, { initialState: wrong([1]) }), /\[key, state\] pairs/],
  ["reduceByKeyAndWindow(", (s) => s.reduceByKeyAndWindow(add, wrong(add), 2000), /the window, in milliseconds/],
  ["variable(", (_, ssc) => [1, 2].map((n) => ssc.variable("v", n)), /the name "v" is taken/],
  ["registerClass(", (_, ssc) => ssc.registerClass("S", Secretive), /#private/],
  ["registerClass(", (_, ssc) => ssc.registerClass("M", class extends Map {}), /built-in/],
])("points at the line with %s", (code, define, problem) => {
  const message = messageOf(() => build(define));
  expect(message).toMatch(problem);
  expect(message).toMatch(new RegExp(`^${code.split("(")[0]} at `));
  expect(linesIn(message)[0]).toContain(`.${code}`);
});

it("points at both operators that have one name", () => {
  const message = messageOf(() =>
    build((stream) => {
      stream.updateStateByKey(total, { name: "sums" });
      stream.mapWithState(String, { name: "sums" });
    }),
  );
  expect(linesIn(message)).toEqual([
    expect.stringContaining(".mapWithState("),
    expect.stringContaining(".updateStateByKey("),
  ]);
});

it.each<[object, (ssc: StreamingContext) => unknown, RegExp]>([
  [{}, (ssc) => ssc.queueStream([]).count(), /has no output/],
  [{}, async (ssc) => ssc.queueStream([]).print(), /the definition is async/],
  [{ name: "../up" }, () => {}, /cannot be a job's name/],
  [{ batchInterval: "2s" }, () => {}, /batchInterval, in milliseconds/],
  [{ interval: 2 }, () => {}, /no option "interval"/],
  [{ partitions: 0 }, () => {}, /partitions must be/],
  [{ onRecordError: "ignore" }, () => {}, /"fail" or "skip"/],
  [{ params: { input: "in" } }, () => {}, /expected an object of options/],
  [{ params: { list: { default: [] } } }, () => {}, /string, number or boolean/],
])("refuses a job with %j and %s", (options, define, problem) => {
  expect(() => buildGraph(defineJob({ name: "job", ...options }, define), { params: {} })).toThrow(problem);
});

it("refuses a stream or an output that is added while the job runs", async () => {
  for (const late of [(stream: Pairs) => stream.print(), (stream: Pairs) => stream.count()]) {
    const failed = runBatches(pairs("a1"), (stream) => (stream.foreachRDD(() => late(stream)), stream));
    await expect(failed).rejects.toThrow(/mistakes.test.ts.*already been defined/);
  }
});

it("refuses a transform that plans differently in each process", async () => {
  let calls = 0;
  const failed = runBatches([[1]], (stream) => stream.transform((rdd) => (calls++ % 2 ? rdd.filter(Boolean) : rdd)));
  await expect(failed).rejects.toThrow(/different graphs, from filter at .*mistakes.test.ts/);
});
