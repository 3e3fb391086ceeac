import { runLoop } from "./run-loop.js";
import { forEachPair, increase } from "./scan.js";

const sums = new Map<string, number>();
const add = (key: string, value: number): number => increase(sums, key, value);

runLoop(
  (text) => forEachPair(text, add),
  () => sums,
);
