import type { Fold, FoldContext, Node, Origin } from "@millrace/shared";
import type { Untyped } from "../arguments.js";
import { fold } from "./records.js";

const SKIPPED = Symbol("skipped");

/** An executor runs one partition at a time, so `concurrency` bounds the calls in flight on each executor. */
export function mapAsync(origin: Origin, parent: Node, fn: Untyped, concurrency: number): Node {
  const start = (): Fold => {
    const records: unknown[] = [];
    return {
      add: (record) => records.push(record),
      finish: (context) => mapAll(records, fn, concurrency, context),
      dropped: (index) => records[index] === SKIPPED,
    };
  };
  return fold(origin, parent, start, true);
}

async function mapAll(records: unknown[], fn: Untyped, concurrency: number, context: FoldContext): Promise<unknown[]> {
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < records.length) {
      const index = next++;
      try {
        records[index] = await fn(records[index]);
      } catch (thrown) {
        context.recordFailed(records[index], thrown);
        records[index] = SKIPPED;
      }
      await context.pause();
    }
  };
  const stopTheOthers = (failure: unknown): never => {
    next = records.length;
    throw failure;
  };
  // Calls in flight end before a failure is reported, so that a retry does not run on top of them.
  const lanes = Array.from({ length: Math.min(concurrency, records.length) }, () => work().catch(stopTheOthers));
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
  return records.filter((record) => record !== SKIPPED);
}
