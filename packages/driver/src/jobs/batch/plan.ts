// Step 1 of a batch: choose its time and its input, and record both in the store.
import type { BatchTime } from "../../planner/batch-times.js";
import type { Ranges } from "../sources/job-sources.js";
import { lastBatchOf, type BatchContext } from "./context.js";

/**
 * The manifest's `plan` field, which describes the batch that follows the last commit. It holds everything that could
 * otherwise differ between two attempts, so that each of them computes the same batch.
 */
export interface BatchPlan extends BatchTime {
  readonly ranges: Ranges;
}

/** The plan of a batch that was begun and not committed, if there is one. */
export function recordedPlan(fields: ReadonlyMap<string, string>): BatchPlan | undefined {
  const text = fields.get("plan");
  return text === undefined ? undefined : (JSON.parse(text) as BatchPlan);
}

export function nextBatchTime(context: BatchContext, now: number): BatchTime {
  return context.batchTimes.next(now, lastBatchOf(context), (window) => context.windows.holdsData(window));
}

/** Asks the sources what the next batch should read. Together they may give about `budgetBytes`. */
export async function planBatch(context: BatchContext, now: number, budgetBytes: number): Promise<BatchPlan> {
  const { time, takesInput } = nextBatchTime(context, now);
  const schedule = context.batchTimes.scheduleAt(time, lastBatchOf(context));
  const ranges = await context.sources.plan(time, budgetBytes, (node) => takesInput && schedule.runs(node, time));
  return { time, takesInput, ranges };
}

/** Stores the plan, and returns it as read back. The first attempt then sees exactly what one after a restart would. */
export async function recordPlan({ manifest, identity }: BatchContext, plan: BatchPlan): Promise<BatchPlan> {
  await manifest.write({
    fields: [
      ["plan", JSON.stringify(plan)],
      ["identity", identity],
    ],
  });
  return recordedPlan(manifest.fields)!;
}
