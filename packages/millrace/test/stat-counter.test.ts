import fc from "fast-check";
import { expect, it } from "vitest";
import { StatCounter } from "../src/index.js";
import { bothWays, pairs } from "./both-ways.js";

it("gives population and sample figures", () => {
  const stats = new StatCounter([2, 4, 4, 4, 5, 5, 7, 9]);
  expect([stats.count, stats.sum, stats.mean, stats.min, stats.max]).toEqual([8, 40, 5, 2, 9]);
  expect([stats.variance, stats.stdev, stats.popVariance, stats.popStdev]).toEqual([4, 2, 4, 2]);
  expect([stats.sampleVariance, stats.sampleStdev]).toEqual([32 / 7, Math.sqrt(32 / 7)]);
  expect(new StatCounter([1]).sampleVariance).toBeNaN();
});

it("prints as Spark's does", () => {
  expect(String(new StatCounter([1, 2, 3]))).toBe(
    "(count: 3, mean: 2.000000, stdev: 0.816497, max: 3.000000, min: 1.000000)",
  );
  expect(String(new StatCounter())).toBe("(count: 0, mean: 0.000000, stdev: NaN, max: -Infinity, min: Infinity)");
});

it("merges into the receiver, even from itself, and copies", () => {
  const stats = new StatCounter([1, 3]);
  const copy = stats.copy();
  expect(
    stats
      .merge(stats)
      .merge(2)
      .merge(new Set([2])),
  ).toBe(stats);
  expect([stats.count, stats.mean, copy.count]).toEqual([6, 2, 2]);
});

it("refuses what is not a number", () => {
  for (const wrong of ["12", ["12"], undefined, null, [1n]]) {
    expect(() => new StatCounter().merge(wrong as never)).toThrow(/takes numbers/);
  }
});

it("gives the same figures however the values are split, and stays accurate far from zero", () => {
  const values = fc.array(fc.integer({ min: -1000, max: 1000 }), { maxLength: 40, size: "max" });
  const property = fc.property(values, values, (left, right) => {
    const all = [...left, ...right];
    fc.pre(all.length > 0);
    const [first, second] = [left, right].map((side) => new StatCounter(side.map((value) => value + 1e9)));
    const merged = first!.merge(second!);
    const mean = all.reduce((a, b) => a + b) / all.length;
    expect(merged.mean - 1e9).toBeCloseTo(mean, 4);
    expect(merged.variance).toBeCloseTo(all.reduce((sum, value) => sum + (value - mean) ** 2, 0) / all.length, 2);
    expect([merged.min - 1e9, merged.max - 1e9]).toEqual([Math.min(...all), Math.max(...all)]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

bothWays("StatCounter", (run) => {
  it("travels and is kept as state without being registered", async () => {
    const output = await run(pairs("a1 a2", "", "a3"), (stream) =>
      stream
        .mapValues((value) => new StatCounter([value]))
        .reduceByKey((a, b) => a.merge(b))
        .updateStateByKey<StatCounter>(([batch], stats = new StatCounter()) => stats.merge(batch ?? []))
        .values(),
    );
    expect(output).toStrictEqual(
      [
        [1, 2],
        [1, 2],
        [1, 2, 3],
      ].map((values) => [new StatCounter(values)]),
    );
  });
});
