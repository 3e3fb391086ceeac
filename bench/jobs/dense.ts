import { defineFedJob } from "./fed-job.js";
import { parsePair, total } from "./pairs.js";

export default defineFedJob((lines) => lines.map(parsePair).updateStateByKey<number>(total, { name: "state" }));
