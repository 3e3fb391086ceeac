import { everyKeyThen, seededRandom } from "./random.js";
import { stateLine, type Workload } from "./workload.js";

interface ExportedCounter {
  readonly key: string;
  readonly value: { $class: [string, [count: number, mean: number, spread: number, max: number, min: number]] };
}

/** A `StatCounter` for each key, over `user-N,value` lines with uniformly drawn keys. */
export const objects: Workload = {
  name: "objects",
  program: "objects",
  operators: ["state"],

  lineMaker({ keys }) {
    const below = seededRandom(2);
    const nextKey = everyKeyThen(keys, below, () => below(keys));
    const counters = Array.from({ length: keys }, () => ({ count: 0, sum: 0, squares: 0, max: 0, min: 100 }));
    return {
      next(times) {
        const key = nextKey();
        const value = below(100);
        const counter = counters[key]!;
        counter.count += times;
        counter.sum += value * times;
        counter.squares += value * value * times;
        counter.max = Math.max(counter.max, value);
        counter.min = Math.min(counter.min, value);
        return `user-${key},${value}\n`;
      },
      *state() {
        for (const [key, { count, sum, squares, max, min }] of counters.entries())
          yield stateLine(`user-${key}`, [count, sum, squares, max, min]);
      },
    };
  },

  // The last digits of a mean depend on the order of its values. The whole numbers that it came from do not.
  canonical(line) {
    const { key, value } = JSON.parse(line) as ExportedCounter;
    const [count, mean, spread, max, min] = value.$class[1];
    return stateLine(key, [count, Math.round(count * mean), Math.round(spread + count * mean * mean), max, min]);
  },
};
