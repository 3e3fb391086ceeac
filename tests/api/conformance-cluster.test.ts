import { join } from "node:path";
import { runBatches } from "millrace/testing";
import { expect, it } from "vitest";
import type { Pair } from "../../conformance/cases.js";
import { PARTITIONS, sampleOf } from "../../conformance/cluster-job.js";
import { ascending, code } from "../../conformance/functions.js";
import { BATCHES } from "../../conformance/generate.js";
import { buildPipeline } from "../../conformance/pipeline.js";
import { readRecording } from "../../conformance/recording.js";
import { useSandbox } from "../support/fixtures.js";
import { root } from "../support/processes.js";

it("gives Spark's answers on 1 and on 3 executors, in the same order as runBatches", async () => {
  const recording = readRecording();
  const runOn = (executors: number) =>
    useSandbox().millrace(
      ...["run", join(root, "conformance/cluster-job.ts"), "--executors", `${executors}`, "--batches", `${BATCHES}`],
      ...["--param", `seed=${recording.seed}`, "--param", `cases=${recording.generated.length}`],
    );
  const stdout = await runOn(1);
  expect(await runOn(3)).toBe(stdout);

  const lines: { name: string; batch: number; records: Pair[] }[] = stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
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
