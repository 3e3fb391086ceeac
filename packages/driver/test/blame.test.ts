import { expect, test } from "vitest";
import { ExecutorBlame } from "../src/blame/executor-blame.js";

interface Job {
  /** How long an attempt takes if nothing dies. */
  readonly batchMs: number;
  /** How long after its start an attempt kills the executor. */
  readonly killsAfterMs?: number;
}

const STEP_MS = 10;

/** Runs jobs back to back on one executor, which is replaced at once whenever it dies. */
function simulate(jobs: Record<string, Job>, forMs: number, isKilledAt = (_now: number) => false) {
  const blame = new ExecutorBlame();
  const startedAt = new Map<string, number>();
  const commits = Object.fromEntries(Object.keys(jobs).map((name) => [name, 0]));
  const failed: string[] = [];
  let deaths = 0;
  for (let now = STEP_MS; now < forMs; now += STEP_MS) {
    let dies = isKilledAt(now);
    for (const [name, { batchMs, killsAfterMs = Infinity }] of Object.entries(jobs)) {
      if (failed.includes(name)) continue;
      if (!startedAt.has(name) && blame.mayWork(name, now)) {
        blame.dispatched(name, ["executor"], now);
        startedAt.set(name, now);
      }
      const workedMs = now - (startedAt.get(name) ?? Infinity);
      dies ||= workedMs >= killsAfterMs;
      if (workedMs < batchMs) continue;
      blame.committed(name, now);
      startedAt.delete(name);
      commits[name]++;
    }
    if (!dies) continue;
    deaths++;
    startedAt.clear();
    for (const name of blame.died("executor", now)) {
      failed.push(name);
      blame.forget(name);
    }
  }
  return { failed, deaths, commits };
}

const HOUR = 3_600_000;
const killer = (killsAfterMs: number): Job => ({ batchMs: Infinity, killsAfterMs });

test.for([20, 900, 30_000, 400_000])("a job that kills after %i ms fails at the fourth death", (afterMs) => {
  expect(simulate({ bad: killer(afterMs) }, HOUR)).toMatchObject({ failed: ["bad"], deaths: 4 });
});

test.for([50, 1500, 60_000])("a job whose batch takes %i ms is not blamed beside killers", (batchMs) => {
  for (const jobs of [
    { good: { batchMs }, bad: killer(100) },
    { bad: killer(100), good: { batchMs } },
    { bad: killer(100), good: { batchMs }, worse: killer(1700), alsoGood: { batchMs: 3000 } },
  ]) {
    const { failed, commits } = simulate(jobs, HOUR / 6);
    expect(failed.sort()).toEqual("worse" in jobs ? ["bad", "worse"] : ["bad"]);
    expect(commits.good).toBeGreaterThan(0);
  }
});

test("kills at a steady pace never fail a job, even if it cannot finish a batch between two", () => {
  for (let everyMs = 100; everyMs < 60_000; everyMs = STEP_MS * Math.ceil(everyMs * 0.012 * STEP_MS)) {
    const isKilledAt = (now: number) => now % everyMs === 0 && now <= 30 * everyMs;
    const { failed, commits } = simulate({ slow: { batchMs: 2 * everyMs } }, 45 * everyMs + 10_000, isKilledAt);
    expect(failed, `every ${everyMs} ms`).toEqual([]);
    expect(commits.slow, `every ${everyMs} ms`).toBeGreaterThan(0);
  }
});

test("one death does not delay a job, and an attempt that kills several executors counts once", () => {
  const blame = new ExecutorBlame();
  blame.dispatched("job", ["a", "b", "c"], 0);
  for (const executor of ["a", "b", "c"]) expect(blame.died(executor, 100)).toEqual([]);
  expect(blame.suspicionOf("job").deaths).toBe(1);
  expect(blame.mayWork("job", 100)).toBe(true);
});

test("a job that waits between batches is not suspected", () => {
  const blame = new ExecutorBlame();
  blame.dispatched("job", ["a"], 0);
  blame.committed("job", 10);
  for (let now = 100; now < 1000; now += 100) blame.died("a", now);
  expect(blame.suspicionOf("job").deaths).toBe(0);
});
