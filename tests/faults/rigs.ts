import { expect, type TestContext } from "vitest";
import { Rig, type RigOptions } from "../../chaos/rig.js";
import { WatchedRedis } from "../../chaos/watched-redis.js";
import { startRedis, type RedisServer } from "../support/redis-server.js";

// These take the test's context, since the global hooks cannot tell concurrent tests apart.

export async function useRedis({ onTestFinished }: TestContext, ...settings: string[]): Promise<WatchedRedis> {
  const redis = await WatchedRedis.start(...settings);
  onTestFinished(() => redis.close());
  return redis;
}

export async function useServer({ onTestFinished }: TestContext, ...settings: string[]): Promise<RedisServer> {
  const server = await startRedis(settings);
  onTestFinished(() => server.stop());
  return server;
}

export async function useRig({ onTestFinished, onTestFailed }: TestContext, options: RigOptions): Promise<Rig> {
  const rig = await Rig.start(options);
  onTestFinished(() => rig.close());
  onTestFailed(() => console.error(rig.log.slice(-8000)));
  return rig;
}

/** The committed state is that of a sequential count, and no process has ended with an error. */
export async function expectExact(rig: Rig): Promise<void> {
  expect(await rig.differences()).toEqual([]);
  expect(await rig.failedProcesses()).toEqual([]);
}

export async function failureOf(rig: Rig): Promise<string> {
  return (await rig.reaches(({ state }) => state === "failed")).reason;
}

export function waits(rig: Rig, why: RegExp) {
  return rig.reaches(({ state, reason }) => state === "waiting" && why.test(reason));
}

/** For tests that put one cluster through many faults. */
export const LONG = { timeout: 400_000 };
