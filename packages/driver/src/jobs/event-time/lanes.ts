import { WHOLE_SOURCE, type LanePlan } from "@millrace/shared";
import type { PlannedRange } from "../sources/rate-cap.js";
import { laneTimesIn, type StoredWatermark } from "./stored-watermark.js";

/** The lanes of one source that may have unread input after the batch. A source that the batch does not ask may have any. */
export function lanesOf(source: string, range: PlannedRange | undefined, stored: StoredWatermark): LanePlan[] {
  if (!range) return [{ source, lane: null, largest: -Infinity, splits: [], hasBacklog: true }];
  const { ofSplits, waiting } = range.lanes ?? {
    ofSplits: range.splits.map(() => WHOLE_SOURCE),
    waiting: range.lagBytes || (!range.drained && range.splits.length > 0) ? [WHOLE_SOURCE] : [],
  };
  const known = laneTimesIn(stored, source);
  const lanes = new Map<string | null, LanePlan & { splits: number[] }>();
  const add = (lane: string | null, hasBacklog: boolean): void =>
    void lanes.set(lane, { source, lane, largest: known.get(lane) ?? -Infinity, splits: [], hasBacklog });
  for (const lane of waiting) add(lane, true);
  ofSplits.forEach((lane, split) => {
    // Under a `maxRate` the batch may stop in any split, which leaves that lane with unread input too.
    if (range.quota && !lanes.has(lane)) add(lane, false);
    lanes.get(lane)?.splits.push(split);
  });
  return [...lanes.values()];
}

/** A folder can have thousands of waiting files. Of those that the batch does not read, only the slowest matters to it. */
export function lanesForDispatch(lanes: readonly LanePlan[]): LanePlan[] {
  const unread = lanes.filter(({ splits }) => splits.length === 0);
  const slowest = unread.reduce((found, lane) => (found!.largest <= lane.largest ? found : lane), unread[0]);
  return lanes.filter((lane) => lane.splits.length > 0 || lane === slowest);
}
