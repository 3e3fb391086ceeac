import { everyKeyThen, seededRandom } from "./random.js";
import { stateLine, type Workload } from "./workload.js";

const FIRST_TIME = Date.UTC(2026, 0);

/** A running sum for each user, over JSON lines such as a web application logs. Both programs get the same lines. */
export function jsonEvents(program: "json-lines" | "json-parse"): Workload {
  return {
    name: program,
    program,
    operators: ["state"],
    lineMaker({ keys }) {
      const below = seededRandom(6);
      const nextKey = everyKeyThen(keys, below, () => below(keys));
      const totals = new Float64Array(keys);
      let id = 0;
      return {
        next(times) {
          const [key, cents] = [nextKey(), below(10_000)];
          totals[key]! += cents * times;
          const at = FIRST_TIME + 10 * ++id;
          return `${JSON.stringify({ id, at, user: `user-${key}`, page: `/items/${below(500)}`, cents, paid: cents % 2 === 0 })}\n`;
        },
        *state() {
          for (let key = 0; key < keys; key++) yield stateLine(`user-${key}`, totals[key]);
        },
      };
    },
  };
}
