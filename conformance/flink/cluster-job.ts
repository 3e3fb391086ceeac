// Several generated cases as one job, which prints each batch of each case as a line of JSON.
import { defineJob } from "millrace";
import type { Case } from "./cases.js";
import { generateCase } from "./generate.js";
import { buildPipeline } from "./pipeline.js";

const STEP = 47;

/** The job runs for a fixed number of batches, so cases that end with a flush are left out. */
export function sampleOf(seed: number, count: number): Case[] {
  const sample = Array.from({ length: Math.ceil(count / STEP) }, (_, index) => generateCase(seed, index * STEP));
  return sample.filter(({ flush }) => !flush);
}

const params = { seed: { default: 1 }, cases: { default: 1200 } };

export default defineJob({ name: "conformance", batchInterval: 50, partitions: 6, params }, (ssc, given) => {
  for (const each of sampleOf(given.seed, given.cases)) {
    buildPipeline(ssc, each).foreachRDD(async (rdd, { id }) => {
      console.log(JSON.stringify({ name: each.name, batch: id, records: await rdd.collect() }));
    });
  }
});
