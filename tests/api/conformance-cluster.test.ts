import { join } from "node:path";
import { runBatches } from "millrace/testing";
import { expect, it } from "vitest";
import * as flinkJob from "../../conformance/flink/cluster-job.js";
import { BATCHES as FLINK_BATCHES } from "../../conformance/flink/generate.js";
import { lineOf } from "../../conformance/flink/outputs.js";
import { flink } from "../../conformance/flink/peer.js";
import type { Emission } from "../../conformance/flink/pipeline.js";
import { readRecording, type Recording } from "../../conformance/recording.js";
import type { Pair } from "../../conformance/spark/cases.js";
import { PARTITIONS, sampleOf } from "../../conformance/spark/cluster-job.js";
import { ascending, code } from "../../conformance/spark/functions.js";
import { BATCHES } from "../../conformance/spark/generate.js";
import { spark } from "../../conformance/spark/peer.js";
import { buildPipeline } from "../../conformance/spark/pipeline.js";
import { useSandbox } from "../support/fixtures.js";
import { root } from "../support/processes.js";

/** Runs a peer's sample on 1 and on 3 executors, which must print the same, order included. */
async function runOnClusters<T>(folder: string, recording: Recording<unknown>, batches: number) {
  const job = join(root, "conformance", folder, "cluster-job.ts");
  const runOn = (executors: number) =>
    useSandbox().millrace(
      ...["run", job, "--executors", `${executors}`, "--batches", `${batches}`],
      ...["--param", `seed=${recording.seed}`, "--param", `cases=${recording.generated.length}`],
    );
  const stdout = await runOn(1);
  expect(await runOn(3)).toBe(stdout);
  return stdout
    .trimEnd()
    .split("\n")
    .map((line): { name: string; batch: number; records: T[] } => JSON.parse(line));
}

it("gives Spark's answers on 1 and on 3 executors, in the same order as runBatches", async () => {
  const recording = readRecording(spark);
  const lines = await runOnClusters<Pair>("spark", recording, BATCHES);
  const sample = sampleOf(recording.generated);
  expect(sample.length).toBeGreaterThanOrEqual(30);
  for (const each of sample) {
    const emitted = lines.filter(({ name }) => name === each.name);
    const answer = emitted.map(({ batch, records }) => `${batch}:${ascending(records.map(code)).join()}`);
    expect(answer, each.name).toEqual(recording.answerTo(each));
    const options = { batches: BATCHES, partitions: PARTITIONS, restart: true };
    const inProcess = await runBatches([], (_, ssc) => buildPipeline(ssc, each, 1000), options);
    expect(
      emitted.map(({ records }) => records),
      each.name,
    ).toEqual(inProcess);
  }
});

it("gives Flink's answers on 1 and on 3 executors", async () => {
  const recording = readRecording(flink);
  const lines = await runOnClusters<Emission>("flink", recording, FLINK_BATCHES);
  const sample = recording.generated.filter((each) => lines.some(({ name }) => name === each.name));
  expect(sample).toEqual(flinkJob.sampleOf(recording.seed, recording.generated.length));
  const ops = new Set(sample.flatMap(({ steps }) => steps.map(({ op }) => op)));
  expect([...ops]).toEqual(expect.arrayContaining(["tumbling", "sliding", "session", "intervalJoin", "process"]));
  for (const each of sample) {
    const emitted = lines.filter(({ name }) => name === each.name);
    const answer = emitted.map(({ batch, records }) => lineOf(each, batch, records));
    expect(answer, each.name).toEqual(recording.answerTo(each));
  }
});
