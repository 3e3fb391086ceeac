import { setImmediate } from "node:timers/promises";
import { expect, it } from "vitest";
import { StatCounter } from "../src/index.js";
import { runBatches } from "../src/testing.js";
import { add, bothWays, pairs, range, sorted } from "./both-ways.js";
import { useStdout } from "./rig.js";

bothWays("record operators", (run) => {
  it("map, flatMap and filter keep source order, and flatMap takes any iterable", async () => {
    const output = await run([["b a b", "c"], []], (stream) =>
      stream
        .flatMap((line) => new Set(line.split(" ")))
        .flatMap(function* (word) {
          yield* [word, ""];
        })
        .filter((word) => word)
        .map((word) => word.toUpperCase()),
    );
    expect(output).toEqual([["B", "A", "C"], []]);
  });

  it("hands a function its record and nothing else", async () => {
    expect(await run([["10", "10", "10"]], (stream) => stream.map(parseInt))).toEqual([[10, 10, 10]]);
  });

  it("mapPartitions may be sync, async or an async generator", async () => {
    const output = await run([[1, 2, 3]], (stream) =>
      stream
        .mapPartitions((numbers) => numbers.toReversed())
        .mapPartitions(async (numbers) => (await setImmediate(), numbers.slice(1)))
        .mapPartitions(async function* (numbers) {
          yield numbers.join();
        }),
    );
    expect(output).toEqual([["2,1"]]);
  });

  it("repartition deals records out, glom shows the partitions, and union keeps sides in order", async () => {
    const output = await run([range(5)], (stream) => stream.repartition(2).union(stream).glom());
    expect(output).toEqual([[[0, 2, 4], [1, 3], range(5)]]);
  });
});

bothWays("whole-batch operators", (run) => {
  const input = [[3, 10, 3], []];

  it("count gives 0 for an empty batch, where countByValue, reduce and top give nothing", async () => {
    expect(await run(input, (stream) => stream.count())).toEqual([[3], [0]]);
    expect(sorted(await run(input, (stream) => stream.countByValue()))).toEqual([
      [
        [10, 1],
        [3, 2],
      ],
      [],
    ]);
    expect(await run(input, (stream) => stream.reduce(add))).toEqual([[16], []]);
    expect(await run(input, (stream) => stream.top(2))).toEqual([[10, 3], []]);
  });

  it("reduce and top follow source order across partitions", async () => {
    const joined = await run([["a", "b"]], (stream, ssc) =>
      stream.union(ssc.queueStream([["c"]])).reduce((a, b) => a + b),
    );
    expect(joined).toEqual([["abc"]]);
    const largest = await run([range(100)], (stream) => stream.union(stream).top(3, (a, b) => (a % 10) - (b % 10)));
    expect(largest).toEqual([[9, 19, 29]]);
  });
});

bothWays("pair operators", (run) => {
  it("keys, values, mapToPair, mapValues and flatMapValues", async () => {
    const output = await run([["ab", "c"]], (stream) => {
      const spread = stream.mapToPair((word) => [word, word.length]).flatMapValues(range);
      return spread.keys().union(spread.mapValues((n) => n + 1).values());
    });
    expect(output).toEqual([["ab", "ab", "c", 1, 2, 1]]);
  });

  it("reduceByKey, groupByKey and combineByKey see a key's values in source order", async () => {
    const output = await run(pairs("a3 b9 a1"), (stream, ssc) => {
      const all = stream.union(ssc.queueStream(pairs("a2 a0"))).filter(([key]) => key === "a");
      const reduced = all.mapValues(String).reduceByKey((a, b) => a + b);
      const combined = all.combineByKey(
        String,
        (text, value) => `${text}+${value}`,
        (a, b) => `${a}|${b}`,
      );
      return reduced
        .union(all.groupByKey())
        .union(combined)
        .map(([, value]) => value);
    });
    expect(output).toEqual([["3120", [3, 1, 2, 0], "3+1|2+0"]]);
  });

  it.each([
    ["cogroup", ["a [[1,2],[7,8]]", "b [[3],[]]", "c [[],[9]]"]],
    ["join", ["a [1,7]", "a [1,8]", "a [2,7]", "a [2,8]"]],
    ["leftOuterJoin", ["a [1,7]", "a [1,8]", "a [2,7]", "a [2,8]", "b [3,none]"]],
    ["rightOuterJoin", ["a [1,7]", "a [1,8]", "a [2,7]", "a [2,8]", "c [none,9]"]],
    ["fullOuterJoin", ["a [1,7]", "a [1,8]", "a [2,7]", "a [2,8]", "b [3,none]", "c [none,9]"]],
  ])("%s pairs batches of the same time", async (method, expected) => {
    const text = (value: unknown): string =>
      Array.isArray(value) ? `[${value.map(text).join()}]` : value === undefined ? "none" : JSON.stringify(value);
    const output = await run(pairs("a1 a2 b3", ""), (stream, ssc) =>
      stream[method as "join"](ssc.queueStream(pairs("a7 a8 c9"))).map(([key, both]) => `${key} ${text(both)}`),
    );
    expect(sorted(output)).toEqual([expected, []]);
  });

  it("lets a reducer merge in place without other readers, or a window, seeing it", async () => {
    const output = await run(pairs("a1 a2", "a3 a4", ""), (stream) => {
      const counters = stream.mapValues((value) => new StatCounter([value]));
      const merge = (a: StatCounter, b: StatCounter) => a.merge(b);
      return counters
        .reduceByKey(merge)
        .values()
        .union(counters.values().reduce(merge))
        .union(counters.window(2000).reduceByKey(merge).values())
        .union(counters.values().repartition(1))
        .map((stats) => stats.count);
    });
    expect(output).toEqual([[2, 2, 2, 1, 1], [2, 2, 4, 1, 1], [2]]);
  });
});

bothWays("outputs", (run) => {
  it("print shows Spark's frame for every batch, and an ellipsis only for more than n", async () => {
    const stdout = useStdout();
    await run(pairs("a1 b2 c3", "a1 b2", ""), (stream) => (stream.print(2), stream));
    const frame = (time: number, body: string) => `${"-".repeat(43)}\nTime: ${time} ms\n${"-".repeat(43)}\n${body}\n`;
    expect(stdout()).toBe(frame(1000, "(a,1)\n(b,2)\n...\n") + frame(2000, "(a,1)\n(b,2)\n") + frame(3000, ""));
  });

  it("run in the order declared, and only streams that feed one run at all", async () => {
    const log: unknown[] = [];
    await run([[1, 2], []], (stream) => {
      stream.map(() => log.push("unread"));
      stream
        .repartition(2)
        .foreachPartition(async (records, info) => log.push(await setImmediate({ records, ...info })));
      stream.foreachRDD((_, batch) => log.push(batch));
      return stream;
    });
    expect(log).toEqual([
      { records: [1], time: 1000, id: 1, partition: 0 },
      { records: [2], time: 1000, id: 1, partition: 1 },
      { time: 1000, id: 1 },
      { time: 2000, id: 2 },
    ]);
  });
});

it("runBatches takes a number of batches and an interval", async () => {
  const output = await runBatches(
    [[0]],
    (stream) => stream.count().transform((rdd, time) => rdd.map((n) => [time, n])),
    {
      batches: 2,
      batchInterval: 250,
    },
  );
  expect(output).toEqual([[[250, 1]], [[500, 0]]]);
});

it.each<[unknown, object, RegExp]>([
  [["a"], {}, /one array of records for each batch/],
  [undefined, {}, /one array of records for each batch/],
  [[[1]], { restarts: true }, /the options are .*restarts/],
  [[[1]], { batches: 1.5 }, /whole number/],
])("runBatches refuses the input %j with %j", async (input, options, message) => {
  await expect(runBatches(input as never, (stream) => stream, options)).rejects.toThrow(message);
});
