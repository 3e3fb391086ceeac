import { formatBytes, MillraceError } from "@millrace/shared";
import type { MemoryShare } from "./thread-messages.js";

export function sharedCell(): BigInt64Array {
  return new BigInt64Array(new SharedArrayBuffer(8));
}

/**
 * Records how much memory one job's state takes, and throws if the jobs together exceed the budget. It throws only for
 * a job that has grown, so that the other jobs keep running.
 */
export function holdMemory({ budgetBytes, total, own }: MemoryShare, bytes: number): void {
  const growth = BigInt(bytes) - Atomics.exchange(own, 0, BigInt(bytes));
  const all = Number(Atomics.add(total, 0, growth) + growth);
  if (growth <= 0n || all <= budgetBytes) return;
  // The growth is not recorded, or the next attempt would seem not to grow, and would pass.
  Atomics.sub(own, 0, growth);
  Atomics.sub(total, 0, growth);
  throw new MillraceError(
    "job",
    `State takes ${formatBytes(all)} on one executor, ${formatBytes(bytes)} of it this job's, and the budget is ` +
      `${formatBytes(budgetBytes)}. Add executors, raise --max-state-memory, ` +
      `let idle keys expire with ttl or timeout, or shorten windows.`,
  );
}
