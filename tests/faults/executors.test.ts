import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { cutOff, freeze, SHARDS, type Rig, type WiredExecutor } from "../../chaos/rig.js";
import { requests, type WatchedRedis } from "../../chaos/watched-redis.js";
import { until } from "../support/processes.js";
import { expectExact, LONG, useRedis, useRig, waits } from "./rigs.js";

const harms: Record<string, (rig: Rig, executor: WiredExecutor) => Promise<() => unknown>> = {
  killed: async (rig, { process }) => {
    await process.kill();
    return () => rig.addExecutor();
  },
  frozen: async (_, { process }) => freeze(process.pid),
  "cut off": async (_, executor) => cutOff(executor),
};

const phases = ["read", "update", "checkpoint", "output", "commit"] as const;

/** Stops a batch in the phase, and gives an executor that takes part in it. */
async function stopIn(phase: (typeof phases)[number], rig: Rig, redis: WatchedRedis) {
  if (phase === "checkpoint" || phase === "commit") {
    const held = await redis.proxy.hold(requests[phase]);
    return { victim: rig.executors[0]!, goOn: () => held.release() };
  }
  const trapped = await rig.workload.trap(phase);
  return { victim: rig.executorWith(trapped.pid), goOn: () => trapped.lift() };
}

test.concurrent.for(Object.entries(harms))(
  "an executor is %s in each phase of a batch, and during a recovery",
  LONG,
  async ([, harm], context) => {
    const redis = await useRedis(context);
    const rig = await useRig(context, { executors: 3, store: redis.url });
    for (const phase of phases) {
      const before = await rig.steady(3);
      const { victim, goOn } = await stopIn(phase, rig, redis);
      const cure = await harm(rig, victim);
      goOn();
      const after = await rig.steady(2);
      expect(after.restoredShards - before.restoredShards, `shards read after a loss in ${phase}`).toBe(SHARDS / 3);
      if (phase !== "commit" && phase !== "checkpoint") expect(after.failedTries).toBeGreaterThan(before.failedTries);
      await cure();
    }

    await rig.steady(3);
    const [first, second] = rig.executors;
    const restoring = redis.proxy.hold(requests.restore);
    await first!.process.kill();
    const restore = await restoring;
    const cure = await harm(rig, second!);
    restore.release();
    await rig.steady(1);
    await cure();
    await rig.steady(2);
    await expectExact(rig);
  },
);

test.concurrent("a task that blocks its thread for a minute is not a death", LONG, async (context) => {
  const rig = await useRig(context, { executors: 2, store: (await useRedis(context)).url });
  const [before, members] = [await rig.steady(), await rig.members()];
  const trapped = await rig.workload.trap("update");
  rig.workload.stop();
  await setTimeout(60_000);
  trapped.lift();
  expect((await rig.commitsAgain()).failedTries).toBe(before.failedTries);
  expect(await rig.members()).toEqual(members);
  await expectExact(rig);
});

test.concurrent("executors join and leave with the fewest moves, and no batch fails", LONG, async (context) => {
  const rig = await useRig(context, { executors: 2, store: (await useRedis(context)).url });
  let last = await rig.steady(2);
  const moves = async (executors: number) => {
    const before = last;
    last = await rig.steady(executors);
    expect(last.failedTries).toBe(before.failedTries);
    return last.restoredShards - before.restoredShards;
  };

  await rig.addExecutor();
  expect(await moves(3)).toBe(4);
  await rig.addExecutor();
  expect(await moves(4)).toBe(3);

  const trapped = await rig.workload.trap("update");
  const terminated = rig.executorWith(trapped.pid).process;
  terminated.signal("SIGTERM");
  await until("it is draining", async () => (await rig.members()).some(({ draining }) => draining));
  trapped.lift();
  expect((await terminated.exited).code).toBe(0);
  expect(await moves(3)).toBe(3);

  const { id, pid } = (await rig.members())[0]!;
  expect(await rig.cluster.millrace("drain", id)).toContain("has left");
  expect((await rig.executorWith(pid).process.exited).code).toBe(0);
  expect(await moves(2)).toBe(4);

  const [drained, killed] = rig.executors;
  drained!.process.signal("SIGTERM");
  expect(await moves(1)).toBe(6);
  await killed!.process.kill();
  await waits(rig, /No executor is connected/);
  await rig.cluster.driver.prints(/Waiting\. No executor is connected/);
  await rig.addExecutor();
  await rig.steady(1);
  await expectExact(rig);
});

test.concurrent("an executor that its peers cannot reach is left out, and the job goes on", LONG, async (context) => {
  const rig = await useRig(context, { executors: 1, store: (await useRedis(context)).url });
  const { shuffle } = await rig.addExecutor();
  await rig.steady(2);
  // Its session with the driver stays up. New connections to it are accepted, and then never answered.
  shuffle.cut();
  shuffle.reset();
  await waits(rig, /cannot reach executor .* it did not answer/);
  await rig.commitsAgain();
  expect((await rig.members()).map(({ shards }) => shards)).toEqual([SHARDS, 0]);
  await expectExact(rig);
});
