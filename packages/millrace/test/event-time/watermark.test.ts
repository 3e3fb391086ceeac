import { expect, it } from "vitest";
import { hours, minutes, seconds, session, tumbling } from "../../src/index.js";
import { add, bothWays } from "../both-ways.js";
import { Rig } from "../rig.js";
import { events, shown, timed, withTimes } from "./timed.js";

const sums = (stream, size = 10) => shown(stream.windowBy(tumbling(size), { name: "sums" }).reduce(add));
const flat = (emissions) => emissions.flatMap(([, records]) => records);
const warningsOf = (rig) => rig.warnings.map((parts) => parts.at(-1));

bothWays("event time", (run) => {
  it.each([
    [1500.9, 1500],
    [-1.5, -2],
    [new Date(1500), 1500],
    ["1970-01-01T00:00:01.5Z", 1500],
    ["1970-01-01 02:00:01.500123+02", 1500],
    ["1969-12-31T18:30-0530", 0],
    ["2024-02-29t00:00:00,25z", Date.UTC(2024, 1, 29) + 250],
  ])("reads %s", async (value, time) => {
    expect(await run([[0]], (stream) => withTimes(stream.withEventTime(() => value)))).toEqual([[`0@${time}`]]);
  });

  it("travels beside the record through every step that keeps it", async () => {
    const build = (stream, ssc) =>
      withTimes(
        stream
          .withEventTime((time) => time)
          .flatMap((time) => [time, -time])
          .filter((number) => number !== -1)
          .mapAsync(async (number) => (number === 2 ? Promise.reject(new Error("no")) : ["k", number]))
          .flatMapValues((number) => [number * 10])
          .mapValues(String)
          .values()
          .union(ssc.queueStream([["other"]]).withEventTime(() => 7)),
      );
    expect(await run([[1, 2, 3]], build, { onRecordError: "skip" })).toEqual([
      ['"10"@1', '"-20"@2', '"30"@3', '"-30"@3', '"other"@7'],
    ]);
  });

  it("stays where it is while the stream is quiet", async () => {
    expect((await run(events("a1@1"), (stream) => sums(timed(stream)), { batches: 5 })).flat()).toEqual([]);
  });

  it("moves on with the batch clock once the stream is idle", async () => {
    const build = (stream) => sums(timed(stream, { idleAfter: 2000 }), 4000);
    expect(await run(events("a1@1000"), build, { batches: 5 })).toEqual([[], [], [], ["a[0,4000)=1"], []]);
  });

  it.each([
    [undefined, [[], [], [], []]],
    [3000, [[], [], ["a[0,10)=1"], []]],
  ])("is held by an input that has never had a record, until that is idle", async (idleAfter, expected) => {
    const build = (stream, ssc) => sums(timed(stream).union(timed(ssc.queueStream([]), { idleAfter })));
    expect(await run(events("a1@1 a2@15"), build, { batches: 4 })).toEqual(expected);
  });
});

it("keeps a record from a wrong clock, warns of it, and lets it make no other record late", async () => {
  const rig = new Rig();
  const input = events(`a1@1 x9@${hours(5)}`, "a2@2 a4@11", "a8@25 a16@12");
  const job = (ssc) => sums(timed(ssc.queueStream(input)));
  expect(flat(await rig.run(3, job, true)).sort()).toEqual([
    "a[0,10)=3",
    "a[10,20)=4",
    `x[${hours(5)},${hours(5) + 10})=9`,
  ]);
  expect(warningsOf(rig)).toEqual([
    expect.stringMatching(/1970-01-01T05:00:00.000Z.*more than maxAhead in the future/),
  ]);
  // The flush has closed the window from 10 to 20, and no later one.
  expect(flat(await rig.run(2, job, true))).toEqual(["late a16", "a[20,30)=8"]);
});

it("moves the watermarks that feed a flushed operator as far as its own", async () => {
  const rig = new Rig();
  const job = (ssc) => {
    const visits = timed(ssc.queueStream(events("a1@1", "a1@50 a1@200")))
      .windowBy(session(5))
      .count();
    return sums(
      visits.mapValues(({ value }) => value),
      100,
    ).union(visits.late().map(() => "late visit"));
  };
  expect(flat(await rig.run(2, job, true))).toEqual(["a[0,100)=1"]);
  expect(flat(await rig.run(2, job, true))).toEqual(["late visit", "a[200,300)=1"]);
});

it("does not count the time for which the job was down as quiet", async () => {
  const rig = new Rig();
  const job = (ssc) => sums(timed(ssc.queueStream(events("a1@1", "", "a2@2 a0@10")), { idleAfter: seconds(5) }));
  await rig.run(1, job);
  rig.now += hours(1);
  expect(flat(await rig.run(2, job))).toEqual(["a[0,10)=3"]);
});

it.each([
  [1_700_000_000, /1970-01-20.*looks like seconds.*Multiply it by 1000/],
  [1_700_000_000_000_000, /looks like microseconds.*Divide it by 1000/],
])("warns once that %d is in another unit", async (time, warning) => {
  const rig = new Rig();
  rig.now = 1_700_000_000_000;
  await rig.run(2, (ssc) => sums(timed(ssc.queueStream(events(`a1@${time}`, `a1@${time}`)))));
  expect(warningsOf(rig)).toEqual([expect.stringMatching(warning)]);
});

it("names the input that has held an operator for a minute", async () => {
  const rig = new Rig({ batchInterval: seconds(20) });
  const job = (ssc) =>
    sums(timed(ssc.queueStream(events("a1@50"))).union(timed(ssc.queueStream([]), { name: "refunds" })));
  await rig.run(2, job);
  expect(rig.warnings).toEqual([]);
  await rig.run(2, job);
  expect(warningsOf(rig)).toEqual([expect.stringMatching(/^"sums" is held back by "refunds".* 60 s.*idleAfter/)]);
  expect(rig.summaries.at(-1)!.eventTime.at(-1)).toMatchObject({
    ...{ name: "sums", watermark: null, windows: 1 },
    heldBy: { stream: "refunds", reason: "quiet", quietMs: seconds(80) },
  });
});

it("counts late records over the job's whole life, and warns of them", async () => {
  const rig = new Rig();
  const job = (ssc) => sums(timed(ssc.queueStream(events("a1@50", "a1@1 b1@1", "a1@1")), { maxDelay: 3 }));
  await rig.run(2, job);
  await rig.run(1, job);
  expect(warningsOf(rig)[0]).toMatch(/^2 records were too late for "sums".*\.late\(\)/);
  expect(rig.summaries.at(-1)!.eventTime.at(-1)).toMatchObject({
    ...{ watermark: 47, behindMs: 2953, lateRecords: 3, lateInBatch: 1 },
    heldBy: { reason: "delay", delayMs: 3 },
  });
});

/** Gives one of `batches` for each batch, and says that it has a backlog until the last. */
function backlogged(batches) {
  const plan = ({ positions }) => {
    const next = positions.get("next") ?? 0;
    const lagBytes = Math.max(0, batches.length - next - 1);
    return {
      splits: next < batches.length ? [next] : [],
      advance: [["next", next + 1]],
      bytes: 1,
      drained: !lagBytes,
      lagBytes,
    };
  };
  return { kind: "backlogged", open: () => ({ plan }), read: (index) => [batches[index]] };
}

it("is held by a source with a backlog, and not by one that has run dry", async () => {
  const rig = new Rig();
  const [slow, fast] = [events("", "a1@1", "a2@12", "a4@13"), events("b1@5", "b2@45")];
  const job = (ssc) =>
    sums(timed(ssc.stream(backlogged(slow)).union(ssc.stream(backlogged(fast))), { idleAfter: minutes(1) }));
  expect((await rig.run(4, job)).map(([, records]) => records.sort())).toEqual([
    [],
    [],
    ["a[0,10)=1", "b[0,10)=1"],
    ["a[10,20)=6"],
  ]);
  expect(rig.summaries.map(({ eventTime }) => eventTime[0]!.heldBy)).toMatchObject([
    { reason: "backlog", source: "backlogged-1", begun: false },
    { reason: "backlog", source: "backlogged-1", begun: true },
    { reason: "backlog", source: "backlogged-1", begun: true },
    { reason: "delay" },
  ]);
});

it("is held by the records that maxRate has not let through yet", async () => {
  const slow = (ssc) => ssc.queueStream(events("a1@1 a2@2 a4@11"), { maxRate: 1 });
  const output = await new Rig().run(3, (ssc) => sums(timed(slow(ssc).union(ssc.queueStream(events("b0@50"))))));
  expect(flat(output)).toEqual(["a[0,10)=3", "a[10,20)=4"]);
});
