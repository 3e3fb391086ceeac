import { defineFedJob } from "./fed-job.js";
import { add, parsePair } from "./pairs.js";

/**
 * A window's length is a time, so it holds `length` batches only if the job has a batch at every tick. This interval
 * leaves room for that.
 */
const INTERVAL_MS = 40;

/** `reduceByKeyAndWindow` without an inverse, over `length` batches, emitting in every batch. */
export function defineWindowJob(length: number): unknown {
  return defineFedJob((lines, _ssc, batches) => {
    const sums = lines.map(parsePair).reduceByKeyAndWindow(add, length * INTERVAL_MS);
    sums.foreachRDD(async (rdd, { id }) => {
      const value = (await rdd.collect()).map(([key, sum]) => [Number(key), sum] as const).sort(([a], [b]) => a - b);
      // A window cannot be exported, so this line is the final state.
      if (id === batches) console.log(`variable ${JSON.stringify({ key: "window", value })}`);
    });
    return sums;
  }, INTERVAL_MS);
}
