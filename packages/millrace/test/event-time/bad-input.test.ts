import { expect, it } from "vitest";
import { calendar, hours, listState, session, sliding, tumbling } from "../../src/index.js";
import { runBatches } from "../../src/testing.js";
import { Rig } from "../rig.js";
import { events, shown, timed } from "./timed.js";

it.each([
  [undefined, /but got undefined/],
  [null, /but got null/],
  [NaN, /but got NaN/],
  [Infinity, /but got Infinity/],
  [new Date("never"), /but got Invalid Date/],
  ["2025-01-31T12:00:00", /needs a time zone.*2025-01-31T12:00:00.*Add "Z"/],
  ["2025-01-31", /an ISO string with a zone.*2025-01-31/],
  ["31/01/2025 12:00 +01:00", /an ISO string with a zone/],
  ["2025-02-30T12:00:00Z", /but got .2025-02-30/],
  ["1738324800000", /Convert it with Number/],
  [1738324800000n, /Convert it with Number/],
  [1.7383248e18, /If it is in nanoseconds/],
])("the time %s fails its batch, which the mended job then counts whole", async (time, message) => {
  const rig = new Rig();
  const job = (mend) => (ssc) => {
    const stream = ssc.queueStream([[1, 2, 3]]).withEventTime((record) => (record === 2 && !mend ? time : record));
    return shown(
      stream
        .map((record) => ["a", record])
        .windowBy(tumbling(10))
        .count(),
    );
  };
  await expect(rig.run(1, job(false))).rejects.toThrow(message);
  expect(await rig.run(2, job(true), true)).toMatchObject([
    [expect.anything(), []],
    [expect.anything(), ["a[0,10)=3"]],
  ]);
});

it("a bad time is skipped and counted if the job skips bad records", async () => {
  const rig = new Rig({ onRecordError: "skip" });
  const job = (ssc) =>
    shown(
      timed(
        ssc.queueStream([
          [
            ["a", 1, 1],
            ["a", 1, "soon"],
            ["a", 1, 10],
          ],
        ]),
      )
        .windowBy(tumbling(10))
        .count(),
    );
  expect((await rig.run(1, job))[0][1]).toEqual(["a[0,10)=1"]);
  expect(rig.summaries[0].skipped).toBe(1);
});

it.each([
  [() => tumbling(0), /the size, in milliseconds,.* but is 0/],
  [() => tumbling(1.5), /the size/],
  [() => tumbling("5m" as never), /the size/],
  [() => tumbling(10, { ofset: 1 } as never), /ofset/],
  [() => sliding(10, 0), /the slide/],
  [
    () => sliding(hours(24), 1000),
    /would fall in 86400 windows, and the limit is 10000. Make the slide at least 8640 ms/,
  ],
  [() => session(-1), /the gap/],
  [() => calendar("day", { timeZone: "Europe/Berlim" }), /IANA name.*Europe\/Berlim/],
  [() => calendar("day", { timeZone: "+02:00" }), /IANA name/],
  [() => calendar("day", undefined as never), /timeZone must be/],
  [() => calendar("year" as never, { timeZone: "UTC" }), /"hour", "day", "week" or "month"/],
])("the window %s is refused", (make, message) => {
  expect(make).toThrow(message);
});

it.each([
  [(stream) => stream.windowBy(tumbling(1)).count(), /has no event time. Call withEventTime/],
  [(stream) => timed(stream).reduceByKey(Math.max).windowBy(tumbling(1)).count(), /has no event time/],
  [(stream) => timed(stream).union(stream).windowBy(tumbling(1)).count(), /has no event time/],
  [(stream) => timed(stream).intervalJoin(stream, { from: 0, to: 1 }), /has no event time/],
  [(stream) => timed(stream.groupByKey()), /comes after groupByKey.*Call withEventTime earlier/],
  [(stream) => timed(stream, { maxDelay: -1 }), /maxDelay/],
  [(stream) => timed(stream, { idleAfter: 0 }), /idleAfter/],
  [(stream) => timed(stream, { delay: 1 }), /delay/],
  [(stream) => stream.withEventTime("placedAt"), /function/],
  [(stream) => timed(stream).windowBy(60_000).count(), /expected tumbling/],
  [(stream) => timed(stream).windowBy(session(5), { emit: "updates" }).count(), /does not work with sessions/],
  [
    (stream) =>
      timed(stream)
        .windowBy(tumbling(5))
        .aggregate({ create: () => 0, add: () => 0 }),
    /has no merge/,
  ],
  [(stream) => timed(stream).windowBy(tumbling(5)).reduce(Math.max, { name: "x" }), /would ignore the option "name"/],
  [(stream) => timed(stream).windowBy(tumbling(5)).count({ name: "x" }), /would ignore the option "name"/],
  [(stream) => timed(stream).intervalJoin(timed(stream), { from: 2, to: 1 }), /from/],
  [(stream) => stream.dedupe((record) => record, {}), /within/],
  [(stream) => stream.process({ state: { items: listState }, onRecord() {} }), /state is an object of slots/],
  [(stream) => stream.process({}), /needs an onRecord/],
])("the job %s is refused", async (build, message) => {
  await expect(runBatches(events("a1@1"), build)).rejects.toThrow(message);
});
