import { expect, it } from "vitest";
import { example, printedBatches, useSandbox } from "../support/fixtures.js";

const QUICKLY = ["--batch-interval", "50ms", "--until-idle"];

/** Each batch of these examples prints twice: first for updateStateByKey, then for mapWithState. */
function bothOutputs(stdout) {
  const printed = printedBatches(stdout).map(({ lines }) => lines.toSorted());
  return [printed.filter((_, index) => index % 2 === 0), printed.filter((_, index) => index % 2 === 1)];
}

it("keeps running statistics with each stateful operator", async () => {
  const [updated, mapped] = bothOutputs(await useSandbox().millrace("run", example("running-statistics"), ...QUICKLY));

  const foo1 = "(foo,(count: 1, mean: 5.000000, stdev: 0.000000, max: 5.000000, min: 5.000000))";
  const foo3 = "(foo,(count: 3, mean: 35.000000, stdev: 45.284287, max: 99.000000, min: 1.000000))";
  const foo4 = "(foo,(count: 4, mean: 26.500000, stdev: 41.889736, max: 99.000000, min: 1.000000))";
  const foo5 = "(foo,(count: 5, mean: 21.400000, stdev: 38.830916, max: 99.000000, min: 1.000000))";
  const bar1 = "(bar,(count: 1, mean: 1.000000, stdev: 0.000000, max: 1.000000, min: 1.000000))";
  const bar2 = "(bar,(count: 2, mean: 11.500000, stdev: 10.500000, max: 22.000000, min: 1.000000))";
  const bar3 = "(bar,(count: 3, mean: 8.000000, stdev: 9.899495, max: 22.000000, min: 1.000000))";
  expect(mapped).toEqual([[bar1, foo1], [foo3, foo3], [bar2, foo4], [], [bar3, foo5]]);
  expect(updated).toEqual([
    [bar1, foo1],
    [bar1, foo3],
    [bar2, foo4],
    [bar2, foo4],
    [bar3, foo5],
  ]);
});

it("calls updateStateByKey for every key, and mapWithState only for keys with records", async () => {
  const stdout = await useSandbox().millrace("run", example("operators-side-by-side"), ...QUICKLY);

  const times = [...new Set(printedBatches(stdout).map(({ time }) => time))];
  const calls = (operator) =>
    times.map((time) =>
      [...stdout.matchAll(new RegExp(`^${time}: ${operator} called for (.)$`, "gm"))].map(([, key]) => key).sort(),
    );
  expect(calls("updateStateByKey")).toEqual([["a"], ["a", "b"], ["a", "b"]]);
  expect(calls("mapWithState")).toEqual([["a"], ["a", "b"], ["b"]]);
  expect(bothOutputs(stdout).map((batches) => batches[2])).toEqual([["(a,2)", "(b,2)"], ["(b,2)"]]);
});
