import { defineFedJob } from "./fed-job.js";
import { add, total } from "./pairs.js";

export default defineFedJob((lines) =>
  lines
    .flatMap((line) => line.split(" "))
    .map((word) => [word, 1])
    .reduceByKey(add)
    .updateStateByKey<number>(total, { name: "state" }),
);
