import { expect, test } from "vitest";
import { World, type WorldOptions } from "./scheduler-world.js";

/** Replays one seed, at every size. */
const only = process.env["SEED"];

function sharesOf(world: World): number[] {
  const shares = new Map([...world.executors.keys()].map((id) => [id, 0]));
  for (const owner of world.scheduler.owners) shares.set(owner!, shares.get(owner!)! + 1);
  return [...shares.values()];
}

function simulate(options: WorldOptions): number {
  const world = new World(options);
  world.run();

  // Left alone, it finishes every drain, evens out, and commits without a failure or a move.
  expect([...world.executors.values()].filter(({ draining }) => draining)).toEqual([]);
  const shares = sharesOf(world);
  expect(Math.max(...shares) - Math.min(...shares)).toBeLessThanOrEqual(1);
  const { commits, failedAttempts, moves } = world;
  world.runFor(3000);
  expect(world.commits).toBeGreaterThan(commits);
  expect(world.moves).toBe(moves);

  // A join moves only the newcomer's share, and a drain only the leaver's.
  world.join();
  world.runFor(3000);
  const share = Math.floor(options.shards / world.executors.size);
  expect(world.moves - moves).toBe(share);
  const leaversShare = sharesOf(world)[0]!;
  world.drain([...world.executors.keys()][0]!);
  world.runFor(3000);
  expect(world.moves - moves).toBe(share + leaversShare);
  expect(world.failedAttempts).toBe(failedAttempts);
  return failedAttempts;
}

test.each([
  { executors: 1, shards: 1, faults: 60, seeds: 50 },
  { executors: 3, shards: 32, faults: 100, seeds: 50 },
  { executors: 40, shards: 32, faults: 100, seeds: 10 },
  { executors: 1000, shards: 2048, faults: 30, seeds: 1 },
])("the scheduler keeps its invariants with $executors executors and $shards shards", ({ seeds, ...size }) => {
  let failedAttempts = 0;
  for (const seed of only ? [Number(only)] : Array.from({ length: seeds }, (_, index) => index + 1)) {
    try {
      failedAttempts += simulate({ seed, ...size });
    } catch (cause) {
      throw new Error(`Seed ${seed} fails. Replay it with SEED=${seed}. ${String(cause)}`, { cause });
    }
  }
  expect(failedAttempts).toBeGreaterThan(0);
});
