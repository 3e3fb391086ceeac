import fc from "fast-check";
import { expect, test } from "vitest";
import { balance } from "../src/scheduler/balance.js";
import type { SchedulerEvent } from "../src/scheduler/events.js";
import { Scheduler } from "../src/scheduler/scheduler.js";

const away = { kind: "unavailable", message: "away" } as const;
const thrown = { kind: "job", message: "thrown" } as const;

/** A scheduler whose first attempt is computing on a and b. Each step gives the kinds of its effects. */
function computing() {
  const scheduler = new Scheduler({ shards: 4, firstBatchAt: 0, attempts: 3 });
  const step = (event: SchedulerEvent, now = 0) => scheduler.handle(event, now).map(({ kind }) => kind);
  for (const kind of ["joining", "ready"] as const) for (const executor of "ab") step({ kind, executor });
  expect(step({ kind: "planned" })).toEqual(["dispatch"]);
  return { scheduler, step };
}

test("a death that a peer noticed first is not followed by a pause", () => {
  const { step } = computing();
  expect(step({ kind: "link-lost", executor: "a", peer: "b", fault: away })).toEqual(["settle", "alarm"]);
  expect(step({ kind: "lost", executor: "b" })).toEqual(["dispatch"]);
});

test("with no executor left, that is what the job waits for, whatever failed before", () => {
  const { scheduler, step } = computing();
  step({ kind: "task-failed", attempt: 1, fault: away });
  for (const executor of "ab") step({ kind: "lost", executor });
  expect(scheduler.obstacle).toContain("No executor is connected");
});

test("the job's own fault fails it on the third attempt, and the cluster's never does", () => {
  const { step } = computing();
  const faults = [thrown, ...Array.from({ length: 50 }, () => away), thrown];
  faults.forEach((fault, index) => {
    expect(step({ kind: "task-failed", attempt: index + 1, fault }, index * 10_000)).toEqual(["settle", "alarm"]);
    expect(step({ kind: "tick" }, (index + 1) * 10_000)).toEqual(["dispatch"]);
  });
  expect(step({ kind: "task-failed", attempt: faults.length + 1, fault: thrown }, 1e6)).toEqual(["finish"]);
});

test("balance is even, and no even spread moves fewer shards", () => {
  const ids = ["a", "b", "c", "gone"];
  const owners = fc.array(fc.constantFrom(...ids, undefined), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(owners, fc.shuffledSubarray(ids.slice(0, 3), { minLength: 1 }), (before, executors) => {
      const isEven = (spread: string[]) => {
        const shares = executors.map((id) => spread.filter((owner) => owner === id).length);
        return Math.max(...shares) - Math.min(...shares) <= 1;
      };
      const moves = (spread: string[]) => spread.filter((owner, shard) => owner !== before[shard]).length;
      const every = before.reduce<string[][]>((all) => all.flatMap((s) => executors.map((id) => [...s, id])), [[]]);
      const after = balance(before, executors);
      expect(every.filter(isEven)).toContainEqual(after);
      expect(moves(after)).toBe(Math.min(...every.filter(isEven).map(moves)));
    }),
    { seed: 1 },
  );
});
