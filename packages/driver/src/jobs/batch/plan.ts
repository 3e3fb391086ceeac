// Step 1 of a batch: choose its time and its input, and record both in the store.
import type { Node } from "@millrace/shared";
import type { BatchTime } from "../../planner/batch-times.js";
import type { Ranges } from "../sources/job-sources.js";
import { lastBatchOf, type BatchContext } from "./context.js";

/**
 * The manifest's `plan` field, which describes the batch that follows the last commit. It holds everything that could
 * otherwise differ between two attempts, so that each of them computes the same batch.
 */
export interface BatchPlan extends BatchTime {
  readonly ranges: Ranges;
  /** The batch takes no input, and closes all that waits for event time. */
  readonly flush?: true;
  /** Set if the job has event time: how much time counts as having passed since the last batch. */
  readonly elapsedMs?: number;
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
export async function planBatch(
  context: BatchContext,
  now: number,
  budgetBytes: number,
  flush: boolean,
): Promise<BatchPlan> {
  const next = nextBatchTime(context, now);
  const [time, takesInput] = [next.time, next.takesInput && !flush];
  const schedule = context.batchTimes.scheduleAt(time, lastBatchOf(context));
  const runs = (node: Node): boolean => takesInput && schedule.runs(node, time);
  const ranges = await context.sources.plan(time, budgetBytes, runs, context.watermarks.pacer);
  return { time, takesInput, ranges, flush: flush || undefined, elapsedMs: context.watermarks.elapsedUntil(time) };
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
