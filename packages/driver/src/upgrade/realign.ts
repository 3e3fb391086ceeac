import { blobsOfKind, commitOf, type CommitRecord } from "@millrace/checkpoint";
import type { ManifestChange } from "../jobs/manifest-writer.js";
import type { Stored } from "./parts.js";

/**
 * Windows slide from the job's first batch, which need not be a tick of a new interval. Counting anew from the next
 * batch would skip what a window holds, or emit it twice. So the windows' whole past moves forward to the next tick,
 * by less than one interval, and each stored batch is still emitted as often as it would have been.
 */
export function realign(intervalMs: number, { fields, blobs }: Stored): ManifestChange {
  const commit = commitOf(fields);
  const panes = blobsOfKind(blobs, "pane");
  const shiftMs = commit ? Math.ceil(commit.zeroTime / intervalMs) * intervalMs - commit.zeroTime : 0;
  // Outputs may have seen a planned batch, so its time stands.
  if (!commit || shiftMs === 0 || panes.length === 0 || fields.has("plan")) return {};
  const shifted: CommitRecord = {
    ...commit,
    time: commit.time + shiftMs,
    zeroTime: commit.zeroTime + shiftMs,
    inputTime: commit.inputTime + shiftMs,
    emissions: commit.emissions.map(([window, time]) => [window, time + shiftMs]),
  };
  return {
    fields: [["commit", JSON.stringify(shifted)]],
    blobs: panes.map(({ name, ...pane }) => [name, { ...pane, time: pane.time + shiftMs }]),
  };
}
