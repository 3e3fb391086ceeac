import { everyKeyThen, seededRandom } from "./random.js";
import { stateLine, type Workload } from "./workload.js";

interface SumsOptions {
  readonly program?: string;
  /** A line holds its parts with commas between. */
  readonly keyOf?: (index: number) => string | readonly (string | number)[];
  /** Whether one key gets half of all records. */
  readonly hot?: boolean;
}

/** A running sum for each key, over `key,value` lines with uniformly drawn keys. */
function sums(name: string, { program = "sparse", keyOf = (index) => `user-${index}`, hot }: SumsOptions): Workload {
  return {
    name,
    program,
    operators: ["state"],
    lineMaker({ keys }) {
      const below = seededRandom(1);
      const nextKey = everyKeyThen(keys, below, () => (hot && below(2) === 0 ? 0 : below(keys)));
      const totals = new Float64Array(keys);
      return {
        next(times) {
          const key = nextKey();
          const value = below(100);
          totals[key]! += value * times;
          return `${String(keyOf(key))},${value}\n`;
        },
        *state() {
          for (let key = 0; key < keys; key++) yield stateLine(keyOf(key), totals[key]);
        },
      };
    },
  };
}

export const sparse = sums("sparse", {});
export const dense = sums("dense", { program: "dense" });
export const hotKey = sums("hot-key", { hot: true });
export const nonAsciiKeys = sums("non-ascii-keys", { keyOf: (index) => `用户-${index}` });
export const longKeys = sums("long-keys", {
  keyOf: (index) => `tenants/northern-europe/accounts/active/sessions/user-${String(index).padStart(10, "0")}`,
});
export const compositeKeys = sums("composite-keys", {
  program: "composite",
  keyOf: (index) => [`user-${index >> 3}`, index & 7],
});
/** For comparing the bytes that are written at two sizes of state, where the larger would have longer keys. */
export const evenKeys = sums("even-keys", { keyOf: (index) => `user-${String(index).padStart(7, "0")}` });
