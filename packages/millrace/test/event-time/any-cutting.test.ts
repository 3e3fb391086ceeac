import fc from "fast-check";
import { expect, it } from "vitest";
import { SEED } from "../../../codec/test/arbitraries.js";
import { listState, session, sliding, tumbling } from "../../src/index.js";
import { add, range } from "../both-ways.js";
import { ClusterRig } from "../cluster-rig.js";
import { timed } from "./timed.js";

const MAX_DELAY = 12;
const KEYS = ["a", "b", ["c", 1], { d: 2 }];
const text = (...parts: unknown[]) => JSON.stringify(parts);

const anyCase = fc.record({
  // Each record is at most MAX_DELAY behind the latest before it, so none is late.
  steps: fc.array(fc.tuple(fc.constantFrom(...KEYS), fc.nat(6), fc.nat(MAX_DELAY), fc.boolean()), {
    minLength: 8,
    maxLength: 40,
    size: "max",
  }),
  size: fc.integer({ min: 1, max: 20 }),
  slide: fc.integer({ min: 2, max: 12 }),
  offset: fc.nat(5),
  gap: fc.integer({ min: 1, max: 10 }),
  from: fc.integer({ min: -8, max: 3 }),
  width: fc.nat(10),
});

/** The values are all different, so a result tells which records it has. */
function recordsOf({ steps }) {
  let clock = -20;
  return steps.map(([key, step, delay], index) => [key, index, (clock += step) - delay]);
}

function batchesOf(given) {
  const batches = [[]];
  recordsOf(given).forEach((record, index) => {
    batches.at(-1).push(record);
    if (given.steps[index][3]) batches.push([]);
  });
  return batches;
}

function pipelines(events, { size, slide, offset, gap, from, width }) {
  const ofParity = (parity) => events.filter(([, value]) => value % 2 === parity);
  const sums = events.windowBy(sliding(size, slide, { offset })).reduce(add);
  return {
    sums,
    // Windows over windows show that a result is never late for the next operator.
    chained: sums
      .mapValues(({ value }) => value)
      .windowBy(tumbling(2 * size))
      .reduce(add),
    sessions: events.windowBy(session(gap)).collect(),
    pairs: ofParity(0).intervalJoin(ofParity(1), { from, to: from + width, type: "full" }),
    latest: ofParity(0).joinLatest(ofParity(1)),
    bundles: events.process({
      state: { items: listState() },
      ordered: true,
      onRecord(_, value, { state, time, setTimer }) {
        if (state.items.length === 0) setTimer(time + gap);
        state.items.append(value);
      },
      *onTimer(key, { state, time }) {
        yield [key, [time, ...state.items]];
        state.items.clear();
      },
    }),
  };
}

function sortAndGroup(given): string[] {
  const { size, slide, offset, gap, from, width } = given;
  const results = [];
  for (const key of KEYS) {
    const own = recordsOf(given)
      .filter((record) => record[0] === key)
      .map(([, value, time]) => ({ value, time }))
      .sort((a, b) => a.time - b.time);
    const valuesIn = (start, end) => own.filter(({ time }) => time >= start && time < end).map(({ value }) => value);
    const chained = new Map();
    for (let start = offset - 60 * slide; start < 300; start += slide) {
      const [end, values] = [start + size, valuesIn(start, start + size)];
      if (values.length === 0) continue;
      results.push(text("sums", key, { start, end, value: values.reduce(add) }));
      const outer = Math.floor((end - 1) / (2 * size)) * 2 * size;
      chained.set(outer, (chained.get(outer) ?? 0) + values.reduce(add));
    }
    for (const [start, value] of chained) results.push(text("chained", key, { start, end: start + 2 * size, value }));

    let start;
    own.forEach(({ time }, index) => {
      start ??= time;
      if (own[index + 1]?.time <= time + gap) return;
      results.push(text("sessions", key, { start, end: time + gap, value: valuesIn(start, time + 1) }));
      start = undefined;
    });

    const [left, right] = [0, 1].map((parity) => own.filter(({ value }) => value % 2 === parity));
    const match = (l, r) => r.time >= l.time + from && r.time <= l.time + from + width;
    for (const l of left) {
      const matches = right.filter((r) => match(l, r));
      for (const r of matches.length > 0 ? matches : [{}]) results.push(text("pairs", key, [l.value, r.value]));
      results.push(text("latest", key, [l.value, right.findLast((r) => r.time <= l.time)?.value]));
    }
    for (const r of right) if (!left.some((l) => match(l, r))) results.push(text("pairs", key, [undefined, r.value]));

    for (let next = own[0]; next;) {
      const due = next.time + gap;
      results.push(text("bundles", key, [due, ...valuesIn(next.time, due + 1)]));
      next = own.find(({ time }) => time > due);
    }
  }
  return results.sort();
}

/** Gives each batch's results in their order. A batch whose id is in `failing` fails once, after its state has changed. */
async function run(given, batches, { executors, restart = false, failing = [], partitionsOf = (_done) => 3 }) {
  const emitted = new Map();
  const failures = new Set(failing);
  const define = (ssc) => {
    const events = timed(ssc.queueStream(batches), { maxDelay: MAX_DELAY });
    const results = Object.entries(pipelines(events, given)).flatMap(([name, stream]) => [
      stream.map((pair) => text(name, ...pair)),
      stream.late().map((pair) => text("late", name, pair)),
    ]);
    results
      .reduce((all, each) => all.union(each))
      .foreachRDD(async (rdd, { id }) => {
        emitted.set(id, await rdd.collect());
        if (failures.delete(id)) throw new Error("once");
      });
  };
  const rig = new ClusterRig({});
  const runs = restart ? range(batches.length + 1).map(() => 1) : [batches.length + 1];
  for (const [done, count] of runs.entries()) {
    rig.options = { partitions: partitionsOf(done) };
    await rig.run(count, executors, define, { flush: done === runs.length - 1 ? "last-batch" : undefined });
  }
  expect(rig.failedAttempts).toBe(new Set(failing.filter((id) => id <= batches.length + 1)).size);
  return [...emitted.values()];
}

it("with no late record, any cutting, any cluster and any restart give the results of a sort and group", async () => {
  const cluster = fc.record({
    executors: fc.integer({ min: 2, max: 4 }),
    failing: fc.array(fc.integer({ min: 1, max: 12 }), { maxLength: 3 }),
  });
  const property = fc.asyncProperty(anyCase, cluster, async (given, { executors, failing }) => {
    const expected = sortAndGroup(given);
    const batches = batchesOf(given);
    expect((await run(given, [batches.flat()], { executors: 1 })).flat().sort()).toEqual(expected);
    const calm = await run(given, batches, { executors: 1 });
    expect(calm.flat().sort()).toEqual(expected);
    expect(await run(given, batches, { executors, failing })).toEqual(calm);
    expect(await run(given, batches, { executors: executors - 1, restart: true })).toEqual(calm);
    const resharded = await run(given, batches, { executors, restart: true, partitionsOf: (done) => 1 + (done % 4) });
    expect(resharded.flat().sort()).toEqual(expected);
  });
  await fc.assert(property, { seed: SEED, numRuns: Number(process.env.RUNS ?? 12), endOnFailure: true });
});
