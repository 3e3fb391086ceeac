// Step 4 of a batch: advance sources, state, windows and variables together, in one update of the manifest.
import type { CommitRecord } from "@millrace/checkpoint";
import type { WatermarkView } from "@millrace/runtime/views";
import type { BlobInfo } from "@millrace/shared";
import type { ManifestChange } from "../manifest-writer.js";
import type { SourceProgress } from "../sources/job-sources.js";
import type { Attempt } from "./attempt.js";
import type { BatchContext } from "./context.js";

/** Commits the attempt, and returns how far that took the sources and the watermarks. */
export async function commitBatch(
  context: BatchContext,
  attempt: Attempt,
): Promise<{ progress: SourceProgress; eventTime: WatermarkView[] }> {
  const { manifest, sources, windows } = context;
  const { plan, schedule } = attempt;
  const reports = [...attempt.reports.values()];
  const addedBlobs = reports.flatMap((report) => report.added);
  const { emissions, expired } = windows.after(plan.time, schedule);
  const sourceChange = sources.change(plan.ranges, new Map(reports.flatMap((report) => report.cursors)));
  const timeChange = context.watermarks.change(plan.ranges, attempt.dispatch, reports);

  // Anything else that must advance with the batch adds its change to this list.
  const changes: ManifestChange[] = [
    { fields: [["commit", JSON.stringify(commitRecordOf(context, attempt, emissions))]] },
    { fields: [["plan", null]] },
    { blobs: addedBlobs.map(({ name, ...info }): [string, BlobInfo] => [name, info]) },
    dropBlobs(reports.flatMap((report) => report.dropped)),
    dropBlobs(expired),
    sourceChange,
    timeChange,
    { fields: attempt.variableChanges },
  ];
  await manifest.write(...changes);

  // The driver's memory follows only now, so that a failed write leaves it at the last commit.
  windows.committed(addedBlobs);
  return { progress: sourceChange.applied(), eventTime: timeChange.applied() };
}

function commitRecordOf(
  { manifest, shards }: BatchContext,
  { plan, schedule, dispatch }: Attempt,
  emissions: CommitRecord["emissions"],
): CommitRecord {
  const last = manifest.commit;
  return {
    batch: dispatch.batch.id,
    time: plan.time,
    token: dispatch.attemptId,
    zeroTime: schedule.zeroTime,
    inputTime: plan.takesInput || !last ? plan.time : last.inputTime,
    partitions: shards,
    operators: [...(last?.operators ?? []), ...dispatch.fresh],
    emissions,
  };
}

function dropBlobs(names: readonly string[]): ManifestChange {
  return { blobs: names.map((name) => [name, null]) };
}
