import { defineFedJob } from "./fed-job.js";
import { parsePair, runningSum } from "./pairs.js";

export default defineFedJob((lines) => lines.map(parsePair).mapWithState(runningSum, { name: "state" }));
