import type { Logger } from "@millrace/runtime";
import type { Phases, WatermarkView } from "@millrace/runtime/views";
import { emptyCounts, type Counts } from "@millrace/shared";
import type { SourceLag, SourceProgress } from "../sources/job-sources.js";
import type { Attempt } from "./attempt.js";
import type { PhaseTimer } from "./phase-timer.js";

/** The figures of a committed batch, for the log, the status and the metrics. */
export interface BatchSummary extends Counts {
  readonly batch: number;
  readonly time: number;
  /** From planning to commit, failed attempts included. */
  readonly durationMs: number;
  readonly phases: Phases;
  readonly lagBytes: number;
  readonly sources: readonly SourceLag[];
  /** No source knows of more input. */
  readonly drained: boolean;
  readonly eventTime: readonly WatermarkView[];
}

export function summarize(
  attempt: Attempt,
  { sources, drained }: SourceProgress,
  eventTime: readonly WatermarkView[],
  timer: PhaseTimer,
): BatchSummary {
  const counts = emptyCounts();
  for (const report of attempt.reports.values())
    for (const name of Object.keys(counts) as (keyof Counts)[]) counts[name] += report.counts[name];
  const { id: batch, time } = attempt.dispatch.batch;
  const lagBytes = sources.reduce((sum, source) => sum + source.lagBytes, 0);
  return {
    batch,
    time,
    durationMs: timer.totalMs,
    phases: timer.phases,
    lagBytes,
    sources,
    drained,
    eventTime,
    ...counts,
  };
}

export function warnOfBadInput(log: Logger, { batch, skipped }: BatchSummary, attempt: Attempt): void {
  for (const { inputWarnings = [] } of attempt.reports.values()) {
    for (const message of inputWarnings) log.warn({ batch }, message);
  }
  if (skipped === 0) return;
  const samples = [...attempt.reports.values()].flatMap((report) => report.skipSamples).slice(0, 3);
  log.warn(
    { batch, skipped, samples },
    `Skipped ${skipped} records that could not be read, or on which a function threw`,
  );
}
