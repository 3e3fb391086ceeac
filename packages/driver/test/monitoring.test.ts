import { emptyCounts, limits } from "@millrace/shared";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Passes } from "../src/http/passes.js";
import type { BatchSummary } from "../src/jobs/batch/summary.js";
import { PhaseTimer } from "../src/jobs/batch/phase-timer.js";
import { History } from "../src/monitoring/history.js";
import { JobLog } from "../src/monitoring/job-log.js";
import { JobWatch } from "../src/monitoring/job-watch.js";

afterEach(() => void vi.useRealTimers());

describe("a job's log", () => {
  const entry = (text: string) => ({ time: 0, batch: 1, executor: "", stream: "stdout", text });
  function readAll(log: JobLog, cursor = "") {
    const page = log.read(cursor, "oldest");
    return page.more ? [...page.entries, ...readAll(log, page.cursor)] : page.entries;
  }

  test("gives each entry once, and all of them to a reader from another driver", () => {
    const [log, other] = [new JobLog(), new JobLog()];
    log.add(entry("a"));
    other.add(entry("z"));
    const { cursor } = log.read("", "oldest");
    log.markStart();
    log.add(entry("b"));
    expect(readAll(log, cursor)).toEqual([entry("b")]);
    expect(log.read("", "start").entries).toEqual([entry("b")]);
    for (const strange of [other.read("", "oldest").cursor, "nonsense"])
      expect(readAll(log, strange)).toEqual([entry("a"), entry("b")]);
  });

  test.each([1, 50_000])("keeps only the latest entries of %i characters, and tells a reader of the gap", (length) => {
    const log = new JobLog();
    const { cursor } = log.read("", "oldest");
    const text = "x".repeat(length);
    for (let count = 0; count < 50_000; count++) log.add(entry(text));
    log.add(entry("last"));
    const [gap, ...kept] = readAll(log, cursor);
    expect(gap).toMatchObject({ stream: "notice", text: expect.stringContaining("left out") });
    expect((kept.length - 1) * Math.max(length, 100)).toBeLessThanOrEqual(limits.keptOutputBytes);
    expect(kept.at(-1).text).toBe("last");
    expect(log.read(cursor, { lastBytes: 1 }).entries).toEqual([entry("last")]);
  });
});

describe("a job's history", () => {
  const batch = (time: number, records: number, durationMs: number): BatchSummary => ({
    ...emptyCounts(),
    ...{
      batch: 1,
      time,
      records,
      durationMs,
      phases: new PhaseTimer().phases,
      lagBytes: 0,
      sources: [],
      drained: true,
    },
  });

  test("has one point for each second, and no more than 900", () => {
    const history = new History();
    for (let time = 0; time < 1_000_000; time += 100) history.add(batch(time, 7, time % 1000 ? 2 : 12), 100);
    const samples = history.since(0);
    expect(samples).toHaveLength(900);
    expect(samples[0]).toMatchObject({ time: 100_000, recordsPerSecond: 70, meanMs: 3, longestMs: 12 });
    expect(history.since(999_000)).toHaveLength(1);
  });

  test("spreads a batch's records over the time that they took to arrive, or to be worked off", () => {
    const history = new History();
    history.add(batch(1000, 4000, 4000), 1000);
    history.add(batch(6000, 500, 10), 1000);
    expect(history.since(0).map((sample) => sample.recordsPerSecond)).toEqual([1000, 100]);
  });
});

test("errors are joined by message, and bounded in number and length", () => {
  const watch = new JobWatch();
  for (let count = 0; count < 100; count++) watch.addError("skipped", `${count} ${"x".repeat(20_000)}`);
  watch.addError("retried", "again");
  watch.addError("failed", "again");
  expect(watch.errors).toHaveLength(20);
  expect(watch.errors[0]).toMatchObject({ outcome: "failed", message: "again", count: 2 });
  expect(watch.errors[1]!.message).toMatch(/^99 x{7997}…$/);
});

test("a pass holds for one purpose, one token and a limited time", () => {
  vi.useFakeTimers();
  const passes = new Passes("token");
  const pass = passes.issue("link", 60_000);
  expect(new Passes("token").accepts("link", pass)).toBe(true);
  expect(new Passes("other").accepts("link", pass)).toBe(false);
  expect(passes.accepts("session", pass)).toBe(false);
  vi.advanceTimersByTime(61_000);
  for (const stale of [pass, pass.replace(/^\w+/, "zzzzzzz"), "", "."])
    expect(passes.accepts("link", stale)).toBe(false);
});
