import { setTimeout } from "node:timers/promises";
import { until } from "../tests/support/processes.js";
import type { Held } from "./proxy.js";
import type { Random } from "./random.js";
import { cutOff, freeze, type Rig, type WiredExecutor } from "./rig.js";
import { requests, type WatchedRedis } from "./watched-redis.js";

export interface Scene {
  readonly rig: Rig;
  readonly redis: WatchedRedis;
  readonly random: Random;
}

export interface Fault {
  /** How often it is drawn, relative to the others. */
  readonly weight: number;
  /**
   * Resolves once the harm is done. If it gives a cure, the job must commit again without it, and the cure comes
   * later. Otherwise nothing is left to mend but dead processes.
   */
  strike(scene: Scene): Promise<(() => void) | void>;
}

const EXECUTOR_PHASES = ["read", "update", "output", "any"] as const;

export const faults = {
  // Here every other executor has applied the batch, and must undo it.
  "executor killed in its output": {
    weight: 4,
    async strike({ rig }) {
      const trapped = await rig.workload.trap("output");
      await rig.executorWith(trapped.pid).process.kill();
      trapped.lift();
    },
  },
  "executor killed": { weight: 10, strike: (scene) => toExecutor(scene, ({ process }) => process.kill()) },
  "executor frozen": { weight: 3, strike: (scene) => toExecutor(scene, ({ process }) => freeze(process.pid)) },
  "executor cut off": { weight: 3, strike: (scene) => toExecutor(scene, cutOff) },
  "executor's session reset": {
    weight: 10,
    strike: (scene) => toExecutor(scene, ({ uplinks }) => uplinks.forEach((proxy) => proxy.reset())),
  },
  "executor terminated": {
    weight: 5,
    async strike(scene) {
      const { process } = await toExecutor(scene, (executor) => {
        executor.process.signal("SIGTERM");
        return executor;
      });
      await until("the executor has left", () => !process.running);
    },
  },
  "shuffle links reset": {
    weight: 12,
    strike: (scene) =>
      toExecutor(scene, ({ shuffle }) => (scene.random.chance(0.5) ? shuffle.reset() : shuffle.resetClients())),
  },
  "two executors killed, one during the recovery": {
    weight: 4,
    async strike({ rig, redis, random }) {
      const [first, second] = rig.executors.toSpliced(random.below(rig.executors.length), 1);
      await first!.process.kill();
      const restoring = await caught(redis.proxy.hold(requests.restore));
      await second!.process.kill();
      restoring.release();
    },
  },
  "leader killed": {
    weight: 3,
    strike: async (scene) => {
      const { process } = await scene.rig.leader();
      await inDriverPhase(scene, () => process.kill());
    },
  },
  "leader terminated": {
    weight: 2,
    async strike({ rig }) {
      const { process } = await rig.leader();
      process.signal("SIGTERM");
      await process.exited;
    },
  },
  "leader frozen": {
    weight: 2,
    async strike(scene) {
      const { process } = await scene.rig.leader();
      return inDriverPhase(scene, () => freeze(process.pid));
    },
  },
  "leader's write arrives after the takeover": {
    weight: 2,
    async strike({ rig, redis }) {
      const { process } = await rig.leader();
      const write = await caught(redis.proxy.hold(requests.plan));
      await process.kill();
      return () => write.release();
    },
  },
  "Redis restarted": { weight: 6, strike: ({ redis }) => redis.server.restart() },
  "Redis back at an older commit": {
    weight: 5,
    async strike({ rig, redis, random }) {
      const mark = redis.mark();
      await rig.commitsAgain();
      // It also tears the next write, too early to leave a commit that the audit would count.
      await redis.restartAt(mark + random.below(100));
    },
  },
  "Redis frozen for up to 6 s": {
    weight: 3,
    async strike({ redis, random }) {
      const thaw = freeze(redis.server.pid);
      await setTimeout(random.below(6000));
      thaw();
    },
  },
  "Redis full for up to 1 s": {
    weight: 5,
    async strike({ redis, random }) {
      await redis.command("config", "set", "maxmemory", 1);
      await setTimeout(200 + random.below(800));
      await redis.command("config", "set", "maxmemory", 0);
    },
  },
  "Redis request lost": { weight: 8, strike: (scene) => lose(scene, "request") },
  "Redis reply lost": { weight: 13, strike: (scene) => lose(scene, "reply") },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof faults;

/** Harms an executor that is in a drawn phase of a batch, or one of its peers. */
async function toExecutor<Cure>(
  { rig, random }: Scene,
  harm: (executor: WiredExecutor) => Cure | Promise<Cure>,
): Promise<Cure> {
  const phase = random.pick(EXECUTOR_PHASES);
  const anyone = random.pick(rig.executors);
  const trapped = phase === "any" ? undefined : await rig.workload.trap(phase);
  const cure = await harm(random.chance(0.75) && trapped ? rig.executorWith(trapped.pid) : anyone);
  trapped?.lift();
  return cure;
}

async function inDriverPhase<Cure>({ rig, redis, random }: Scene, harm: () => Cure | Promise<Cure>): Promise<Cure> {
  const phase = random.pick(["update", "driver-output", "commit"] as const);
  const stopped = await (phase === "commit" ? caught(redis.proxy.hold(requests.commit)) : rig.workload.trap(phase));
  const cure = await harm();
  if ("lift" in stopped) stopped.lift();
  else stopped.release();
  return cure;
}

async function lose({ redis, random }: Scene, what: "request" | "reply"): Promise<void> {
  const pattern = random.pick([requests.plan, requests.checkpoint, requests.commit]);
  const held = await caught(redis.proxy.hold(pattern, what));
  await redis.command("ping");
  held.drop();
}

/** Keeps a stuck job from hanging the run. */
function caught(holding: Promise<Held>): Promise<Held> {
  let held: Held | undefined;
  void holding.then((result) => (held = result));
  return until("the job sends the awaited request to Redis", () => held);
}
