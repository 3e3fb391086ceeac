import { defineFedJob } from "./fed-job.js";
import { runningSum } from "./pairs.js";

export default defineFedJob((lines) =>
  lines
    .map((line): [[string, number], number] => {
      const first = line.indexOf(",");
      const second = line.indexOf(",", first + 1);
      return [[line.slice(0, first), Number(line.slice(first + 1, second))], Number(line.slice(second + 1))];
    })
    .mapWithState(runningSum, { name: "state" }),
);
