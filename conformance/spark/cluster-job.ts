// Several generated cases as one job, which prints each batch of each case as a line of JSON.
import { defineJob, hours } from "millrace";
import type { Case } from "./cases.js";
import { generateCases } from "./generate.js";
import { buildPipeline } from "./pipeline.js";

export const PARTITIONS = 6;
const INTERVAL_MS = 50;

/** A cluster's batch times come from the wall clock, so cases that compute with the time are left out. */
export function sampleOf(cases: readonly Case[]): Case[] {
  const fitting = cases.filter(({ output, steps }) => output === "collect" && steps.every(({ op }) => op !== "time"));
  return fitting.filter((_, index) => index % 11 === 0);
}

const params = { seed: { default: 1 }, cases: { default: 800 } };

export default defineJob(
  { name: "conformance", batchInterval: INTERVAL_MS, partitions: PARTITIONS, params },
  (ssc, given) => {
    // A late job skips no tick at which a window holds data, so this one keeps batch n at the nth tick.
    ssc
      .queueStream([[0]])
      .window(hours(1))
      .foreachRDD(() => {});
    for (const each of sampleOf(generateCases(given.seed, given.cases))) {
      buildPipeline(ssc, each, INTERVAL_MS).foreachRDD(async (rdd, { id }) => {
        console.log(JSON.stringify({ name: each.name, batch: id, records: await rdd.collect() }));
      });
    }
  },
);
