import { everyKeyThen, seededRandom } from "./random.js";
import { batchCount, stateLine, type Workload } from "./workload.js";

/** A sum for each key over the last `length` batches. The final state is the last batch's window. */
export function slidingSums(length: 30 | 3600): Workload {
  return {
    name: `window-${length}`,
    program: `window-${length}`,
    operators: [],
    lineMaker(shape) {
      const { keys, batchRecords } = shape;
      const below = seededRandom(5);
      const nextKey = everyKeyThen(keys, below, () => below(keys));
      const sums = new Map<number, number>();
      let linesBeforeWindow = (batchCount(shape) - length) * batchRecords;
      return {
        next() {
          const [key, value] = [nextKey(), below(100)];
          if (linesBeforeWindow-- <= 0) sums.set(key, (sums.get(key) ?? 0) + value);
          return `${key},${value}\n`;
        },
        state: () => [
          stateLine(
            "window",
            [...sums].sort(([a], [b]) => a - b),
          ),
        ],
      };
    },
  };
}
