import { StatCounter } from "millrace";
import { runLoop } from "./run-loop.js";
import { forEachPair } from "./scan.js";

const counters = new Map<string, StatCounter>();

function add(key: string, value: number): void {
  let counter = counters.get(key);
  if (!counter) counters.set(key, (counter = new StatCounter()));
  counter.merge(value);
}

runLoop(
  (text) => forEachPair(text, add),
  () =>
    [...counters].map(([key, { count, mean, variance, max, min }]) => [
      key,
      { $class: ["StatCounter", [count, mean, variance * count, max, min]] },
    ]),
);
