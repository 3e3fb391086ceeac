import { StatCounter, type State } from "millrace";
import { defineFedJob } from "./fed-job.js";
import { parsePair } from "./pairs.js";

export default defineFedJob((lines) =>
  lines.map(parsePair).mapWithState(
    (_key, value, state: State<StatCounter>) => {
      const counter = (state.getOption() ?? new StatCounter()).merge(value!);
      state.update(counter);
      return counter.mean;
    },
    { name: "state" },
  ),
);
