import { expect, onTestFinished, vi } from "vitest";
import { JobSources } from "../../packages/driver/src/jobs/sources/job-sources.js";
import { tumbling, type StreamingContext, type TimedStream } from "../../packages/millrace/src/index.js";
import { Rig } from "../../packages/millrace/test/rig.js";

const start = Date.UTC(2026, 0, 1);
const seconds = (count: number, from: number, step = 1) =>
  Array.from({ length: count }, (_, index) => start + 1000 * (from + index * step));

/** The event times in each lane. The short ones lie at the long one's start, at its end, and thinly all along it. */
export const laneTimes = [seconds(10_000, 0), seconds(1000, 0), seconds(1000, 9000), seconds(1000, 0, 10), []];

/** Lets batches take only so many bytes, so that a small backlog needs many of them. */
export function useBudget(bytes: number): void {
  const plan = Reflect.get(JobSources.prototype, "plan");
  const spy = vi.spyOn(JobSources.prototype, "plan").mockImplementation(function (this: JobSources, time, _, ...rest) {
    return plan.call(this, time, bytes, ...rest);
  });
  onTestFinished(() => spy.mockRestore());
}

/**
 * Reads `laneTimes` as `[lane, time]` in small batches, with a restart on the way, and counts each lane's records in
 * windows of a second. Every record opens a window, so the open windows tell how far some lane has run ahead.
 */
export async function checkBacklog(
  budgetBytes: number,
  read: (ssc: StreamingContext) => TimedStream<[number, number]>,
): Promise<void> {
  useBudget(budgetBytes);
  const rig = new Rig({ partitions: 2 });
  rig.now = start + 86_400_000;
  const define = (ssc: StreamingContext) => read(ssc).windowBy(tumbling(1000), { name: "counts" }).count();
  const emitted = [...(await rig.run(15, define)), ...(await rig.run(45, define))];
  const windows = rig.summaries.map(({ eventTime }) => eventTime!.find(({ name }) => name === "counts")!);

  expect(rig.summaries.filter(({ records }) => records > 0).length).toBeGreaterThan(25);
  expect(windows.map(({ lateRecords }) => lateRecords)).toEqual(windows.map(() => 0));
  // Equal shares of each backlog would leave over 10,000 open.
  expect(Math.max(...windows.map(({ windows }) => windows))).toBeLessThan(600);
  // No lane holds anything back once it is read, so only the very last window is still open.
  const closed = emitted
    .flatMap(([, results]) => results)
    .map(([lane, { start, value }]) => `${lane} ${start} ${value}`);
  const last = laneTimes[0]!.at(-1);
  const expected = laneTimes.flatMap((times, lane) => times.flatMap((at) => (at === last ? [] : `${lane} ${at} 1`)));
  expect(closed.sort()).toEqual(expected.sort());
}
