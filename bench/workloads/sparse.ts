import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Checksum } from "../checksum.js";
import { seededRandom, shuffledRange } from "./random.js";
import { batchCount, batchFileName, type Input, type Shape, type Workload } from "./workload.js";

const SEED = 1;
const BATCH_RECORDS = 500_000;
/** Spark checkpoints state on every 10th batch and consolidates it on every 20th, so any 20 hold a whole cycle. */
const CYCLE_BATCHES = 20;
const LEAST_WARM_UP_BATCHES = 5;

/** A running sum for each key, over `user-N,value` lines with uniformly drawn keys. */
export const sparse: Workload = {
  name: "sparse",
  sizes: [
    { keys: 1_000_000, rounds: 3 },
    { keys: 10_000_000, rounds: 1 },
  ],

  shape(keys: number): Shape {
    const fill = Math.ceil(keys / BATCH_RECORDS);
    // The JVM must have been through every part of the cycle before it is measured.
    const warmUp = Math.max(LEAST_WARM_UP_BATCHES, CYCLE_BATCHES - fill);
    const phases = { fill, warmUp, measured: CYCLE_BATCHES, tail: 2 };
    return { keys, batchRecords: BATCH_RECORDS, phases, killsExecutor: keys === 1_000_000 };
  },

  generate(shape: Shape, folder: string): Input {
    const { keys, batchRecords, phases } = shape;
    const below = seededRandom(SEED);
    const firstVisits = shuffledRange(keys, below);
    const sums = new Float64Array(keys);
    for (let batch = 0, record = 0; batch < batchCount(phases); batch++) {
      let text = "";
      for (const end = record + batchRecords; record < end; record++) {
        const key = record < keys ? firstVisits[record]! : below(keys);
        const value = below(100);
        sums[key]! += value;
        text += `user-${key},${value}\n`;
      }
      // Flushed now, so that the first engine does not share the disk with the writing of its input.
      writeFileSync(join(folder, batchFileName(batch)), text, { flush: true });
    }
    const checksum = new Checksum();
    sums.forEach((sum, key) => checksum.add(`{"key":"user-${key}","value":${sum}}`));
    return { ...shape, workload: sparse.name, folder, checksum: checksum.toString() };
  },
};
