// One test for each way in which Millrace differs from Flink on purpose, beside what Flink was recorded to do.
// In an answer, `2:0@0,10=7` is batch 2, the first key, the window from 0 to 10 and its value. For `process`, the two
// numbers are the time and the watermark, and for a join the two values. `0!7` is a late record. `|` parts the steps.
import { defineJob, seconds, start, tumbling } from "millrace";
import { runBatches } from "millrace/testing";
import { expect, it, onTestFinished } from "vitest";
import type { Case } from "../../conformance/flink/cases.js";
import { differingCases } from "../../conformance/flink/differing.js";
import { flink } from "../../conformance/flink/peer.js";
import { readRecording } from "../../conformance/recording.js";
import { publish, useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";

const recording = readRecording(flink);
const answers = async (each: Case) => ({ flink: recording.answerTo(each), millrace: await flink.answerOf(each) });

it("shows a watermark that is 1 ms above Flink's", async () => {
  expect(await answers(differingCases.watermarkValue)).toEqual({
    flink: ["1:0@10,-Infinity=88", "2:0@10,9=739"],
    millrace: ["1:0@10,-Infinity=88", "2:0@10,10=739"],
  });
});

it("lets no quiet partition hold the watermark back", async () => {
  expect(recording.probes["quiet partition"]).toBe("4");
  const sandbox = useSandbox();
  const origin = Date.UTC(2020, 0);
  publish(sandbox.path("in/quiet"), "5\n");
  publish(sandbox.path("in/busy"), "15\n25\n");
  const ends: number[] = [];
  const job = defineJob({ name: "quiet", batchInterval: 20, partitions: 2 }, (ssc) =>
    ssc
      .textFileStream(sandbox.path("in"))
      .withEventTime((line) => origin + Number(line))
      .map((line) => ["all", line])
      .windowBy(tumbling(10), { name: "lines" })
      .count()
      .foreachRDD(async (rdd) => ends.push(...(await rdd.collect()).map(([, { end }]) => end - origin))),
  );
  const run = await start(job, { checkpoint: sandbox.path("state"), logLevel: "silent" });
  onTestFinished(() => run.stop());
  await until("two windows closed", () => ends.length >= 2);
  await run.stop();
  expect(ends).toEqual([10, 20]);
});

it("moves the watermark of an idle stream on with the clock", async () => {
  expect(recording.probes["idle partitions"]).toBe("4 24 idle");
  const closed = async (idleAfter?: number) => {
    const output = await runBatches(
      [[25]],
      (times) =>
        times
          .withEventTime((time) => time, { idleAfter })
          .map((time) => ["all", time])
          .windowBy(tumbling(100), { name: "times" })
          .count(),
      { batches: 6 },
    );
    return output.flat();
  };
  expect(await closed()).toEqual([]);
  expect(await closed(seconds(2))).toEqual([["all", { start: 0, end: 100, value: 1 }]]);
});

it("lets no record from a wrong clock make the others late", async () => {
  expect(await answers(differingCases.wrongClock)).toEqual({
    flink: ["1:0@0,10=1", "2:0!2 0!50"],
    millrace: ["1:", "2:0@0,10=3"],
  });
});

it("emits a closed window again once for a batch, not for each record", async () => {
  expect(await answers(differingCases.lateUpdates)).toEqual({
    flink: ["1:0@0,10=1", "2:0@0,10=3 0@0,10=7"],
    millrace: ["1:0@0,10=1", "2:0@0,10=7"],
  });
});

it("emits no update of a session that the same batch joins to an open one", async () => {
  expect(await answers(differingCases.reopenedSession)).toEqual({
    flink: ["1:0@0,5=1", "2:0@0,5=3"],
    millrace: ["1:0@0,5=1", "2:"],
  });
});

it("holds the watermark back by the allowed lateness, so that an update is not late for the next window", async () => {
  expect(await answers(differingCases.chainedLateness)).toEqual({
    flink: ["1:0@0,10=1|0@0,10=1", "2:0@0,10=3|0!3", "3:|"],
    millrace: ["1:0@0,10=1|", "2:0@0,10=3|", `3:|0@0,10=${1 * 31 + 3}`],
  });
});

it("keeps a session open while a record at its end can still come", async () => {
  expect(await answers(differingCases.sessionEnd)).toEqual({
    flink: ["1:0@0,5=1", "2:", "3:0@5,10=2 1@5,10=50"],
    millrace: ["1:", "2:", "3:0@0,10=3 1@5,10=50"],
  });
});

it("does not call a record between two sliding windows late", async () => {
  expect(await answers(differingCases.slidingGap)).toEqual({ flink: ["1:", "2:0!1"], millrace: ["1:", "2:"] });
});

it("collects a window's values in time order, not in order of arrival", async () => {
  expect(await answers(differingCases.collectOrder)).toEqual({
    flink: [`1:0@0,10=${1 * 31 + 2}`],
    millrace: [`1:0@0,10=${2 * 31 + 1}`],
  });
});

it("calls every record below the watermark late in a join", async () => {
  expect(await answers(differingCases.joinBoundary)).toEqual({
    flink: ["1:0@1,3=34", "2:0@2,3=65"],
    millrace: ["1:0@1,3=34", "2:0!2"],
  });
});

it("fires an overdue timer in the batch that set it, even if the watermark stands still", async () => {
  const { flink, millrace } = await answers(differingCases.overdueTimer);
  expect(flink.map(times)).toEqual([[10], [], [11, 3]]);
  expect(millrace.map(times)).toEqual([[10], [3], [11]]);
});

it("flushes the timers that exist, and not all that they go on to set", async () => {
  const { flink, millrace } = await answers(differingCases.flushedTimers);
  expect(flink.map(times)).toEqual([[], [5, 10]]);
  expect(millrace.map(times)).toEqual([[], [5]]);
});

/** The times of the records and timers for which a `process` step emitted in a batch. */
function times(line: string): number[] {
  return [...line.matchAll(/@(\d+)/g)].map(([, time]) => Number(time));
}
