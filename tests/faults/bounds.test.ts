import { expect, test } from "vitest";
import { command } from "../../chaos/watched-redis.js";
import { buildGraph } from "../../packages/api/src/index.js";
import type { Clock, RunStatus } from "../../packages/driver/src/index.js";
import { runInProcess } from "../../packages/millrace/src/in-process.js";
import { defineJob } from "../../packages/millrace/src/index.js";
import { createLogger } from "../../packages/runtime/src/index.js";
import { openStore } from "../../packages/store/src/index.js";
import { LONG, useServer } from "./rigs.js";

const BATCHES = 10_000;
const PER_BATCH = 10;
/** Each key is deleted this many batches after it was made. */
const LIFE = 1000;
const LIVE_KEYS = PER_BATCH * LIFE;
/** A key, its value and their headers, in a blob. */
const ENTRY_BYTES = 64;

function jumpingClock(): Clock {
  let now = 0;
  return {
    now: () => now,
    setAlarm(time, ring) {
      const immediate = setImmediate(() => ((now = Math.max(now, time)), ring()));
      return () => clearImmediate(immediate);
    },
  };
}

test(
  "over 10,000 batches Redis, memory and a restore stay bounded, and deleted keys free all",
  LONG,
  async (context) => {
    const redis = await useServer(context, "--appendonly", "no");
    const store = await openStore(redis.url);
    context.onTestFinished(() => store.close());
    let summary: RunStatus["summary"];
    const samples: Awaited<ReturnType<typeof sample>>[] = [];
    async function sample() {
      const script = `local bytes = 0
      for _, blob in ipairs(redis.call("HVALS", KEYS[1])) do bytes = bytes + #blob end
      return { bytes, redis.call("HLEN", KEYS[1]), redis.call("HLEN", KEYS[2]) }`;
      const keys = ["blobs", "fields"].map((part) => `millrace:{churn}:${part}`);
      const [bytes, blobs, fields] = (await command(redis, "eval", script, 2, ...keys)) as number[];
      return { bytes: bytes!, blobs: blobs!, fields: fields!, keys: summary!.stateKeys, memory: summary!.stateBytes };
    }

    const keysOf = (batch: number) =>
      batch < 1 || batch > BATCHES - LIFE - 10 ? [] : Array.from({ length: PER_BATCH }, (_, at) => `${batch}/${at}`);
    const job = defineJob({ name: "churn", partitions: 2 }, (ssc) => {
      const ticks = ssc.queueStream(Array.from({ length: BATCHES }, (_, at) => [at + 1]));
      ticks
        .flatMap((batch) => [
          ...keysOf(batch).map((key): [string, boolean] => [key, true]),
          ...keysOf(batch - LIFE).map((key): [string, boolean] => [key, false]),
        ])
        .mapWithState((key, keep, state) => (keep ? state.update({ key, text: "some text" }) : state.remove()))
        .foreachRDD(async (_, { id }) => {
          if (id % 97 === 0 && id > LIFE && id < BATCHES - LIFE - 10) samples.push(await sample());
        });
    });
    const spec = { name: job.name, params: {}, directory: process.cwd() };
    const { ended } = await runInProcess({
      ...{ graph: buildGraph(job, spec), spec, store, epoch: 1, clock: jumpingClock(), log: createLogger("silent") },
      limits: { batches: BATCHES },
      publish: (status) => (summary = status.summary),
    });
    expect(await ended).toEqual({ kind: "stopped" });

    // Nine times as many keys have lived as were ever alive at once. A restore reads exactly these blobs.
    expect(samples.length).toBeGreaterThan(80);
    for (const { keys, bytes, blobs, fields, memory } of samples) {
      expect(keys).toBe(LIVE_KEYS);
      expect(bytes).toBeLessThan(2.5 * LIVE_KEYS * ENTRY_BYTES);
      expect(memory).toBeLessThan(6 * LIVE_KEYS * ENTRY_BYTES);
      expect(blobs).toBeLessThan(200);
      expect(fields).toBeLessThan(10);
    }
    const last = await sample();
    expect(last).toMatchObject({ keys: 0, bytes: 0, blobs: 0 });
    expect(last.memory).toBeLessThan(100_000);

    await store.remove(job.name, 1);
    expect(await command(redis, "keys", "*")).toEqual([]);
  },
);
