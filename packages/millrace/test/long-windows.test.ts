// Windows live in the executors' memory: what that saves, and that it changes no result.
import { ExecutorJob } from "@millrace/executor";
import { MillraceError } from "@millrace/shared";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { hours } from "../src/index.js";
import { add, range, sorted, subtract } from "./both-ways.js";
import { ClusterRig } from "./cluster-rig.js";

/** So long that the pause before a retry never makes the job skip a tick. */
const TICK = hours(1);
const options = { batchInterval: TICK, partitions: 4 };
const KEYS = 5;
const seed = 20_261_221;

afterEach(() => vi.restoreAllMocks());

/** What each batch costs once a window of `length` batches is full, on two executors. */
async function costsOf(length, build) {
  const rig = new ClusterRig(options);
  const reduce = vi.fn(add);
  let cost = { reads: 0, manifestReads: 0, edits: 0, dispatchBytes: 0 };
  const watch = (object, method, count) => {
    const original = object[method];
    vi.spyOn(object, method).mockImplementation(function (...args) {
      count(...args);
      return original.apply(this, args);
    });
  };
  watch(rig.store, "getBlobs", (_, names) => (cost.reads += names.length));
  watch(rig.store, "read", () => cost.manifestReads++);
  watch(rig.store, "update", (_, { blobs }) => (cost.edits += blobs.size));
  watch(ExecutorJob.prototype, "handle", (command) => (cost.dispatchBytes += JSON.stringify(command).length));
  const costs = [];
  rig.onCommit = () => {
    costs.push({ ...cost, calls: reduce.mock.calls.length });
    cost = { reads: 0, manifestReads: 0, edits: 0, dispatchBytes: 0 };
    reduce.mockClear();
  };
  const input = range(length + 64).map(() => range(KEYS).map((key) => [key, 1]));
  let last;
  await rig.run(input.length, 2, (ssc) => {
    build(ssc.queueStream(input), length * TICK, reduce).foreachRDD(async (rdd) => (last = await rdd.collect()));
  });
  vi.restoreAllMocks();
  const most = (name) => Math.max(...costs.slice(length + 1).map((each) => each[name]));
  return { last, ...Object.fromEntries(Object.keys(costs[0]).map((name) => [name, most(name)])) };
}

describe("the dearest emission of a full window", () => {
  const perKey = (length) => range(KEYS).map((key) => [key, length]);
  it.each([
    ["reduceByKeyAndWindow", (s, ms, fn) => s.reduceByKeyAndWindow(fn, ms), perKey, 0],
    ["reduceByWindow", (s, ms, fn) => s.values().reduceByWindow(fn, ms), (length) => [KEYS * length], 0],
    // These read the batch that leaves, which is a pane for each shard at most.
    ["an inverse", (s, ms, fn) => s.reduceByKeyAndWindow(fn, ms, TICK, { inverse: subtract }), perKey, 4],
    ["countByWindow", (s, ms) => s.countByWindow(ms), (length) => [KEYS * length], 1],
    ["countByValueAndWindow", (s, ms) => s.keys().countByValueAndWindow(ms), perKey, 4],
  ])("does not cost the window's length with %s", async (_, build, expected, reads) => {
    const [short, long] = [await costsOf(8, build), await costsOf(256, build)];
    expect(sorted([short.last, long.last])).toEqual([expected(8), expected(256)]);
    // Reducing all of it again would take 255 calls for each key.
    expect(long.calls).toBeLessThanOrEqual(KEYS * 2 * Math.log2(256));
    expect(long.manifestReads).toBe(0);
    expect(long.dispatchBytes).toBeLessThan(1.1 * short.dispatchBytes);
    // An inverse window's state joins its deltas now and then, whatever the length.
    const joined = reads > 0 ? 40 : 0;
    expect(long.reads).toBeLessThanOrEqual(reads + joined);
    expect(long.edits).toBeLessThanOrEqual(short.edits + joined);
  });

  it.each([
    ["window", (s, ms) => s.window(ms).count(), [KEYS * 64]],
    ["groupByKeyAndWindow", (s, ms) => s.groupByKeyAndWindow(ms).mapValues((all) => all.length), perKey(64)],
  ])("reads only the newest batch from the store with %s", async (_, build, expected) => {
    const { last, reads } = await costsOf(64, build);
    expect([sorted([last])[0], reads]).toEqual([expected, 1]);
  });
});

it("has each executor read a large window's pane once, as the pane passes through its stretch", async () => {
  const rig = new ClusterRig(options);
  const getBlobs = vi.spyOn(rig.store, "getBlobs");
  const input = range(40).map(() => ["x".repeat(400_000)]);
  const held = [];
  rig.onCommit = ({ stateBytes }) => held.push(stateBytes);
  await rig.run(input.length, 2, (ssc) =>
    ssc
      .queueStream(input)
      .window(20 * TICK)
      .count()
      .foreachRDD(() => {}),
  );
  expect(getBlobs.mock.calls.flatMap(([, names]) => names).length).toBeLessThanOrEqual(2 * input.length);
  // The executors share the window, and do not each hold all of it.
  expect(Math.max(...held)).toBeLessThan(20 * 400_000);
});

it("spreads a tumbling window's merges over its batches", async () => {
  const rig = new ClusterRig(options);
  const reduce = vi.fn(add);
  const calls = [];
  rig.onCommit = () => void (calls.push(reduce.mock.calls.length), reduce.mockClear());
  const emitted = [];
  await rig.run(200, 1, (ssc) => {
    const sums = ssc.queueStream(range(200).map(() => [1])).reduceByWindow(reduce, 100 * TICK, 100 * TICK);
    sums.foreachRDD(async (rdd) => emitted.push(...(await rdd.collect())));
  });
  expect(emitted).toEqual([100, 100]);
  expect(Math.max(...calls)).toBeLessThanOrEqual(2 * Math.log2(100));
});

describe("on any cluster, through any failures", () => {
  const batch = fc.oneof(fc.constant([]), fc.array(fc.constantFrom(..."abcdef".split("")), { maxLength: 5 }));
  const event = fc.constantFrom("", "", "", "", "fail", "crash", "crash-in-batch", "join", "restart");
  const history = fc.record({
    steps: fc.array(fc.tuple(batch, event), { minLength: 10, maxLength: 45, size: "max" }),
    length: fc.integer({ min: 1, max: 24 }),
    slide: fc.constantFrom(1, 1, 1, 2, 3, 7),
    executors: fc.integer({ min: 1, max: 3 }),
  });

  /** Gives each emission of each window. `events[n]` happens in or after the batch n + 1. */
  async function emissionsOf({ input, length, slide, executors, events = [], now, partitionsOf = () => 4 }) {
    const rig = new ClusterRig(options, now);
    const emitted = { lists: [], brackets: [], sums: [], records: [] };
    const happened = new Set();
    const define = (ssc) => {
      const stream = ssc.queueStream(input);
      const shape = [length * TICK, slide * TICK];
      const windows = {
        // Merges into its first argument, and empties its second to show up any value that is used twice.
        lists: stream.mapValues((n) => [n]).reduceByKeyAndWindow((a, b) => (a.push(...b.splice(0)), a), ...shape),
        // Shows how the values were grouped.
        brackets: stream.mapValues(String).reduceByKeyAndWindow((a, b) => `(${a} ${b})`, ...shape),
        sums: stream.mapValues((n) => 1 / n).reduceByKeyAndWindow(add, ...shape),
        records: stream.window(...shape),
      };
      for (const [name, window] of Object.entries(windows))
        window.foreachRDD(async (rdd, { id }) => (emitted[name][id / slide - 1] = await rdd.collect()));
      stream.foreachRDD((_, { id }) => {
        if (happened.has(id)) return;
        happened.add(id);
        if (events[id - 1] === "fail") throw new Error("Once.");
        if (events[id - 1] === "crash-in-batch") rig.replaceExecutor();
      });
    };
    rig.onCommit = ({ batch }) => {
      if (events[batch - 1] === "crash") setImmediate(() => rig.executors.size > 0 && rig.replaceExecutor());
      if (events[batch - 1] === "join") setImmediate(() => rig.executors.size > 0 && rig.join());
    };
    for (let done = 0; done < input.length;) {
      const end = events.indexOf("restart", done) + 1 || input.length;
      rig.options = { ...options, partitions: partitionsOf(done) };
      await rig.run(end - done, executors, define);
      done = end;
    }
    expect(rig.failedAttempts).toBeGreaterThanOrEqual(events.filter((each) => each === "fail").length);
    return emitted;
  }

  it("gives a plain model's values, grouped and ordered as an undisturbed run does", async () => {
    const property = fc.asyncProperty(history, async ({ steps, length, slide, executors }) => {
      let serial = 0;
      const input = steps.map(([keys]) => keys.map((key) => [key, ++serial]));
      const events = steps.map(([, each]) => each);
      const job = { input, length, slide };
      const calm = await emissionsOf({ ...job, executors: 1 });

      const ends = range(Math.floor(input.length / slide)).map((n) => (n + 1) * slide);
      const records = ends.map((end) => input.slice(Math.max(0, end - length), end).flat());
      const lists = records.map((pairs) =>
        [...new Set(pairs.map(([key]) => key))].map((key) => [key, pairs.filter(([k]) => k === key).map(([, n]) => n)]),
      );
      expect(calm.records).toEqual(records);
      expect(sorted(calm.lists)).toEqual(sorted(lists));

      expect(await emissionsOf({ ...job, executors, events, now: 1001 * TICK })).toEqual(calm);
      // With other shards the keys come in another order, but each has the very same value.
      const resharded = await emissionsOf({ ...job, executors, events, partitionsOf: (done) => 1 + (done % 5) });
      for (const name of ["lists", "brackets", "sums"]) expect(sorted(resharded[name])).toEqual(sorted(calm[name]));
    });
    await fc.assert(property, { seed, numRuns: 25 });
  });
});

it("orders a shard's keys by when they first came within the window", async () => {
  const emitted = [];
  const input = ["ab", "cb", "a", "d", ""].map((keys) => keys.split("").map((key) => [key, 1]));
  await new ClusterRig({ ...options, partitions: 1 }).run(5, 1, (ssc) => {
    const sums = ssc.queueStream(input).reduceByKeyAndWindow(add, 3 * TICK);
    sums.foreachRDD(async (rdd) => emitted.push((await rdd.collect()).flat().join("")));
  });
  expect(emitted).toEqual(["a1b1", "a1b2c1", "a2b2c1", "c1b1a1d1", "a1d1"]);
});

it("lets a reducer merge into bytes that it was given", async () => {
  const emitted = [];
  const input = range(12).map(() => [[Buffer.from([1]), Float64Array.of(1)]]);
  const merge = (a, b) => ((a[0][0] += b[0][0]), (a[1][0] += b[1][0]), a);
  await new ClusterRig(options).run(12, 1, (ssc) => {
    const sums = ssc.queueStream(input).reduceByWindow(merge, 5 * TICK);
    sums.foreachRDD(async (rdd) => emitted.push((await rdd.collect())[0].map(([sum]) => sum)));
  });
  expect(emitted).toEqual(range(12).map((n) => [Math.min(n + 1, 5), Math.min(n + 1, 5)]));
});

describe("the memory of a window", () => {
  const TEXT_BYTES = 10_000;
  const input = range(20).map((n) => [[n, "x".repeat(TEXT_BYTES)]]);
  const reducing = (stream) => stream.reduceByKeyAndWindow((a) => a, 10 * TICK);
  const plain = (stream) => stream.window(10 * TICK);

  async function countsOf(rig, build) {
    const counts = [];
    await rig.run(32, 1, (ssc) =>
      build(ssc.queueStream(input)).foreachRDD(async (rdd) => counts.push(await rdd.count())),
    );
    return counts;
  }

  function limited(budgetBytes) {
    const rig = new ClusterRig(options);
    rig.holdMemory = (bytes) => {
      if (bytes > budgetBytes) throw new MillraceError("job", "Past the budget.");
    };
    return rig;
  }

  it.each([
    ["that reduces", reducing],
    ["that gives its records", plain],
  ])("%s is counted, and is freed as it drains", async (_, build) => {
    const rig = new ClusterRig(options);
    const held = [];
    rig.onCommit = ({ stateBytes }) => held.push(stateBytes);
    await countsOf(rig, build);
    expect(held[19]).toBeGreaterThan(9 * TEXT_BYTES);
    expect(held.at(-1)).toBe(0);
  });

  it("fails a reducing window that outgrows the budget", async () => {
    await expect(countsOf(limited(5 * TEXT_BYTES), reducing)).rejects.toThrow("Past the budget.");
  });

  it("goes back to the store for records that outgrow the budget", async () => {
    const rig = limited(5 * TEXT_BYTES);
    expect(await countsOf(rig, plain)).toEqual(await countsOf(new ClusterRig(options), plain));
    expect(rig.failedAttempts).toBe(0);
  });
});
