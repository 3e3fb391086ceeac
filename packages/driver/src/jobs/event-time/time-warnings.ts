import type { Logger } from "@millrace/runtime";
import type { WatermarkView } from "@millrace/runtime/views";
import { TimeNotes, type Computed, type Dispatch } from "@millrace/shared";

/** A warning about the same thing is repeated no more often than this, in batch time. */
const REPEAT_AFTER_MS = 10 * 60_000;
const QUIET_WARNING_MS = 60_000;

/** Warns of what keeps event time from working as its user expects. */
export class TimeWarnings {
  private readonly warnedAt = new Map<string, number>();

  constructor(private readonly log: Logger) {}

  check(
    attempt: { readonly dispatch: Dispatch; readonly reports: ReadonlyMap<string, Computed> },
    views: readonly WatermarkView[],
  ): void {
    if (!attempt.dispatch.time) return;
    const notes = new TimeNotes();
    for (const { time } of attempt.reports.values()) notes.merge(time?.notes ?? []);
    for (const view of views) {
      for (const [topic, message] of warningsAbout(view, notes)) {
        const key = JSON.stringify([view.name, topic]);
        const { time } = attempt.dispatch.batch;
        if (time < (this.warnedAt.get(key) ?? -Infinity) + REPEAT_AFTER_MS) continue;
        this.warnedAt.set(key, time);
        this.log.warn({ operator: view.name }, message);
      }
    }
  }
}

function* warningsAbout(view: WatermarkView, notes: TimeNotes): Generator<[topic: string, message: string]> {
  const { name, heldBy, lateInBatch } = view;
  const sample = (topic: "ahead" | "seconds" | "microseconds"): string => {
    const time = notes.get(topic, name);
    return `"${name}" got the event time ${time}, which is ${new Date(time).toISOString()}.`;
  };
  if (notes.has("seconds", name))
    yield [
      "seconds",
      `${sample("seconds")} It looks like seconds, but times are in milliseconds. Multiply it by 1000.`,
    ];
  if (notes.has("microseconds", name))
    yield [
      "microseconds",
      `${sample("microseconds")} It looks like microseconds, but times are in milliseconds. Divide it by 1000.`,
    ];
  if (notes.has("ahead", name)) {
    const effect = "so the record is kept but does not move the watermark";
    yield [
      "ahead",
      `${sample("ahead")} That is more than maxAhead in the future, ${effect}. Check the sender's clock.`,
    ];
  }
  if (lateInBatch > 0) {
    const what = lateInBatch === 1 ? "1 record was" : `${lateInBatch} records were`;
    yield [
      "late",
      `${what} too late for "${name}". Read such records with .late(), or wait longer for them with maxDelay.`,
    ];
  }
  if (heldBy?.reason === "quiet" && heldBy.others && heldBy.quietMs >= QUIET_WARNING_MS) {
    yield [
      `quiet ${heldBy.stream}`,
      `"${name}" is held back by "${heldBy.stream}", which has had no record for ${Math.round(heldBy.quietMs / 1000)} s. ` +
        `If that input may be quiet, give its withEventTime an idleAfter.`,
    ];
  }
}
