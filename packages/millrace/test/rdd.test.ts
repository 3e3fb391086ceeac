import { setImmediate } from "node:timers/promises";
import { expect, it } from "vitest";
import type { RDD, StreamingContext } from "../src/index.js";
import { add, bothWays, pairs, range, sorted } from "./both-ways.js";

bothWays("RDD actions", (run) => {
  /** What `action` gives for each batch, whose records lie in three partitions. */
  async function act<T, R>(input: T[][], action: (rdd: RDD<T>, ssc: StreamingContext) => Promise<R>): Promise<R[]> {
    const results: R[] = [];
    await run(
      input.map(() => []),
      (stream, ssc) => {
        const third = (part: number) => (batch: T[]) =>
          batch.slice(Math.ceil((part * batch.length) / 3), Math.ceil(((part + 1) * batch.length) / 3));
        const parts = range(3).map((part) => ssc.queueStream(input.map(third(part)) as {}[][]));
        parts.reduce((a, b) => a.union(b)).foreachRDD(async (rdd) => results.push(await action(rdd as RDD<T>, ssc)));
        return stream;
      },
    );
    return results;
  }
  const input = [[3, 10, 1, 2], []];

  it("collect, count, isEmpty, take and top", async () => {
    const results = await act(input, (rdd) =>
      Promise.all([rdd.collect(), rdd.count(), rdd.isEmpty(), rdd.take(3), rdd.take(0), rdd.top(2), rdd.top(0)]),
    );
    expect(results).toEqual([
      [[3, 10, 1, 2], 4, false, [3, 10, 1], [], [10, 3], []],
      [[], 0, true, [], [], [], []],
    ]);
  });

  it("first, reduce, min and max", async () => {
    const reversed = (a: number, b: number) => b - a;
    const results = await act([input[0]!], (rdd) =>
      Promise.all([rdd.first(), rdd.reduce(add), rdd.min(), rdd.max(), rdd.min(reversed), rdd.top(2, reversed)]),
    );
    expect(results).toEqual([[3, 16, 1, 10, 10, [1, 2]]]);
  });

  it.each(["first", "reduce", "min", "max"] as const)(
    "%s rejects on an empty RDD, which can be caught",
    async (name) => {
      const [message] = await act<number, unknown>([[]], (rdd) => rdd[name](add).catch(String));
      expect(message).toMatch(new RegExp(`${name} at .*rdd.test.ts.*the RDD is empty`));
    },
  );

  it("foreach awaits each call, in order", async () => {
    const log: string[] = [];
    await act([[1, 2]], (rdd) =>
      rdd.foreach(async (n) => {
        log.push(`start ${n}`);
        await setImmediate();
        log.push(`end ${n}`);
      }),
    );
    expect(log).toEqual(["start 1", "end 1", "start 2", "end 2"]);
  });

  it("reads a batch of many chunks whole, and in order", async () => {
    const numbers = range(30_000);
    const [result] = await act([numbers], async (rdd) => [await rdd.collect(), await rdd.filter((n) => n % 3).count()]);
    expect(result).toEqual([numbers, 20_000]);
  });

  it("runs operations that were built inside foreachRDD", async () => {
    const [result] = await act([["b a", "c a", "b a"]], (rdd, ssc) => {
      const words = rdd.flatMap((line) => line.split(" "));
      const counts = words.map((word) => [word, 1]).reduceByKey(add);
      return Promise.all([
        counts.sortBy(([, count]) => count, false).collect(),
        words.distinct().collect(),
        words.filter((word) => word === "z").isEmpty(),
        ssc.parallelize(pairs("c7 z8")[0]!).leftOuterJoin(counts).values().collect(),
        words.mapAsync(async (word) => word.toUpperCase()).take(2),
      ]);
    });
    expect(result).toEqual([
      pairs("a3 b2 c1")[0],
      ["b", "a", "c"],
      true,
      [
        [7, 1],
        [8, undefined],
      ],
      ["B", "A"],
    ]);
  });

  it("finishes actions that the function did not await, before the next output runs", async () => {
    const log: unknown[] = [];
    await run([[1, 2], [3]], (stream) => {
      stream.foreachRDD((rdd) => void rdd.count().then(() => rdd.foreach((n) => log.push(n))));
      stream.foreachRDD(() => log.push("next"));
      return stream;
    });
    expect(log).toEqual([1, 2, "next", 3, "next"]);
  });

  it("fails the batch when an action that was not awaited fails", async () => {
    const failed = run([[1]], (stream) => {
      stream.foreachRDD((rdd) => void rdd.foreach(() => Promise.reject(new Error("the database is away"))));
      return stream;
    });
    await expect(failed).rejects.toThrow(/the database is away/);
  });

  it("refuses an RDD that was kept from an earlier batch", async () => {
    let kept: RDD<number> | undefined;
    await expect(act([[1], [2]], (rdd) => rdd.union((kept ??= rdd)).collect())).rejects.toThrow(/kept from another/);
  });
});

bothWays("transform", (run) => {
  it("gets the batch time, and may plan something else for each batch", async () => {
    const output = await run(
      [
        [1, 1],
        [2, 2],
        [3, 3],
      ],
      (stream) => stream.transform((rdd, time) => (time === 2000 ? rdd.distinct() : rdd.map((n) => n + time))),
    );
    expect(output).toEqual([[1001, 1001], [2], [3003, 3003]]);
  });

  it("joins with fixed items, between stateful operators", async () => {
    const output = await run(pairs("a1 b2", "a3"), (stream, ssc) => {
      const weights = ssc.parallelize(pairs("a10 c30")[0]!);
      const sum = (values: number[], sofar = 0) => values.reduce(add, sofar);
      return stream
        .updateStateByKey(sum)
        .transform((rdd) => rdd.join(weights).mapValues(([a, b]) => a * b))
        .updateStateByKey(sum);
    });
    expect(output).toEqual(pairs("a10", "a50"));
  });

  it("combines two streams with transformWith", async () => {
    const output = await run(pairs("a1 b2", "a3"), (stream, ssc) =>
      stream.transformWith(ssc.queueStream(pairs("a5")), (left, right, time) =>
        left
          .union(right)
          .reduceByKey(add)
          .mapValues((sum) => sum + time),
      ),
    );
    expect(sorted(output)).toEqual(pairs("a1006 b1002", "a2003"));
  });

  it("sorts across partitions, stably, by several fields, with NaN last", async () => {
    const byFields = await run(pairs("b2 a2 c10 d1 a1"), (stream) =>
      stream.repartition(3).transform((rdd) => rdd.sortBy(([key, value]) => [-value, key])),
    );
    expect(byFields).toEqual(pairs("c10 a2 b2 a1 d1"));
    const stable = await run(pairs("b2 zNaN a2 c1 d2"), (stream) =>
      stream.transform((rdd) => rdd.sortBy(([, n]) => n)),
    );
    expect(stable).toEqual(pairs("c1 b2 a2 d2 zNaN"));
  });

  it.each([
    ["distinct", (n) => (n * 7919) % 6000],
    ["mostly equal", (n) => (n % 10 === 0 ? n : 0)],
  ])("sorts %s keys into ranges of about equal size", async (_, keyOf) => {
    const [first, second] = [range(5000), range(1000).map((n) => n + 5000)];
    const [ranges] = await run([first], (stream, ssc) =>
      stream.union(ssc.queueStream([second])).transform((rdd) => rdd.sortBy(keyOf, false).glom()),
    );
    expect(ranges.flat()).toEqual([...first, ...second].sort((a, b) => keyOf(b) - keyOf(a)));
    expect(ranges.filter(({ length }) => length > 6000 / 16 / 2 && length < (6000 / 16) * 2)).toHaveLength(16);
  });

  it.each([[[1, undefined, 0]], [[1, "0"]], [[{}, {}]]])("refuses to sort %j", async (keys) => {
    const failed = run([keys], (stream) => stream.transform((rdd) => rdd.sortBy((key) => key)));
    await expect(failed).rejects.toThrow(/sortBy at .*rdd.test.ts[^]*no natural order/);
  });

  it.each(["isEmpty", "count", "collect", "first"] as const)("refuses the action %s at once", async (action) => {
    const failed = run([[1]], (stream) => stream.transform((rdd) => (void rdd[action](), rdd)));
    await expect(failed).rejects.toThrow(/rdd.test.ts.*actions work only inside foreachRDD/);
  });

  it("refuses a result that is not an RDD, and an RDD from an earlier call", async () => {
    await expect(run([[1]], (stream) => stream.transform(() => null!))).rejects.toThrow(/must return an RDD/);
    const failed = run([[1], [2]], (stream, ssc) => {
      let history = ssc.parallelize<number>([]);
      return stream.transform((rdd) => (history = history.union(rdd)));
    });
    await expect(failed).rejects.toThrow(/transform at .*rdd.test.ts.*kept from another call/);
  });
});
