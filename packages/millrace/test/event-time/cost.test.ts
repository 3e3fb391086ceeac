import { expect, it, vi } from "vitest";
import { listState, mapState, session, sliding, tumbling } from "../../src/index.js";
import { add, range } from "../both-ways.js";
import { Rig } from "../rig.js";
import { timed } from "./timed.js";

async function summariesOf(batches, build) {
  const rig = new Rig({ partitions: 1 });
  await rig.run(batches.length, (ssc) => build(timed(ssc.queueStream(batches))));
  return rig.summaries;
}

it("one append or set writes the same few bytes to a large list or map as to a small one", async () => {
  const bytesAfter = async (items: number) => {
    const batches = [range(items).map((index) => ["a", index, 0]), [["a", -1, 0]]];
    const state = { items: listState(), seen: mapState() };
    const onRecord = (_, value, { state }) => {
      state.items.append({ value });
      state.seen.set(value, true);
    };
    return (await summariesOf(batches, (events) => events.process({ state, onRecord })))[1].checkpointBytes;
  };
  const [small, large] = [await bytesAfter(200), await bytesAfter(30_000)];
  expect(large).toBeLessThan(200);
  expect(large - small).toBeLessThanOrEqual(8);
});

it("a batch costs what it adds and closes, not what is open", async () => {
  const reduce = vi.fn(add);
  const batches = [range(5000).map((key) => [key, 1, 0]), [[7, 1, 1]], []];
  const [first, second, third] = await summariesOf(batches, (events) => events.windowBy(tumbling(10)).reduce(reduce));
  expect(first.checkpointBytes).toBeGreaterThan(100_000);
  expect(second.checkpointBytes).toBeLessThan(100);
  expect(third.checkpointBytes).toBe(0);
  expect(reduce).toHaveBeenCalledTimes(1);
});

it("a sliding window stores a record once, however many windows it is in", async () => {
  const stored = async (spec) =>
    (await summariesOf([[["a", "x".repeat(1000), 0]]], (events) => events.windowBy(spec).collect()))[0];
  const [once, often] = [await stored(tumbling(10)), await stored(sliding(10_000, 10))];
  expect(often.checkpointBytes).toBe(once.checkpointBytes);
  expect(often.stateKeys).toBe(once.stateKeys);
});

const timers = { onRecord: (_, __, { time, setTimer }) => setTimer(time + 5), onTimer() {} };

it.each([
  ["tumbling windows", (events) => events.windowBy(tumbling(10)).count()],
  ["sliding windows", (events) => events.windowBy(sliding(25, 10), { allowedLateness: 30, emit: "updates" }).collect()],
  ["sessions", (events) => events.windowBy(session(3), { allowedLateness: 30 }).collect()],
  ["intervalJoin", (events) => events.intervalJoin(events, { from: -5, to: 5, type: "full" })],
  ["joinLatest", (events) => events.joinLatest(events.mapValues(() => undefined))],
  ["dedupe", (events) => events.dedupe(([key]) => key, { within: 20 })],
  ["timers", (events) => events.process({ ...timers, ordered: true })],
])("%s leave nothing behind", async (_, build) => {
  const batch = (from: number) => range(300).map((index) => [index % 40, index, from + ((index * 7) % 50)]);
  const batches = [batch(0), batch(30), [["clock", 0, 1000]]];
  const summaries = await summariesOf(batches, (events) => build(events.filter(([key]) => key !== "clock")));
  expect(summaries[1].stateKeys).toBeGreaterThan(0);
  expect(summaries[2].stateKeys).toBe(0);
  expect(summaries[2].eventTime[1]).toMatchObject({ windows: 0, timers: 0, records: 0 });
});
