import { expect, it } from "vitest";
import { calendar, hours, minutes, session, sliding, StatCounter, tumbling } from "../../src/index.js";
import { add, bothWays, sorted } from "../both-ways.js";
import { events, shown, timed, withTimes } from "./timed.js";

bothWays("windowBy", (run) => {
  const sums = async (input, spec, options = {}, { flush = false, ...time } = {}) =>
    sorted(await run(input, (stream) => shown(timed(stream, time).windowBy(spec, options).reduce(add)), { flush }));

  it("emits a window once, in the batch in which the watermark reaches its end", async () => {
    const input = events("a1@0 a2@9 b4@3", "a8@10", "a16@35", "");
    expect(await sums(input, tumbling(10))).toEqual([[], ["a[0,10)=3", "b[0,10)=4"], ["a[10,20)=8"], []]);
  });

  it("waits for maxDelay, and judges a batch's records by the last commit", async () => {
    const input = events("a1@14", "a2@3", "a4@100 a8@4", "a16@5");
    expect(await sums(input, tumbling(10), {}, { maxDelay: 5 })).toEqual([
      [],
      [],
      ["a[0,10)=10", "a[10,20)=1"],
      ["late a16"],
    ]);
  });

  it("takes a record that is behind the watermark while its window is open", async () => {
    expect(await sums(events("a1@8", "a2@1", "a4@10"), tumbling(10))).toEqual([[], [], ["a[0,10)=3"]]);
  });

  it("aligns windows to the epoch plus an offset, before 1970 too", async () => {
    expect(await sums(events("a1@-8 a2@-7 a4@2 a8@3"), tumbling(10, { offset: -7 }), {}, { flush: true })).toEqual([
      ["a[-17,-7)=1", "a[-7,3)=6"],
      ["a[3,13)=8"],
    ]);
  });

  it("slides by a step that does not divide the size", async () => {
    const [, flushed] = await sums(events("a1@0 a2@3 a4@5"), sliding(5, 3), {}, { flush: true, maxDelay: 9 });
    expect(flushed).toEqual(["a[-3,2)=1", "a[0,5)=3", "a[3,8)=6"]);
  });

  it("leaves out the times between windows that do not touch", async () => {
    expect(await sums(events("a1@1 a2@5 a4@10 a8@19", "a16@6"), sliding(2, 10))).toEqual([
      ["a[0,2)=1", "a[10,12)=4"],
      [],
    ]);
  });

  it("adds a record to those of its windows that are still open", async () => {
    expect(await sums(events("a1@10", "a2@7 a4@4", "a8@30"), sliding(10, 5))).toEqual([
      [],
      ["late a4"],
      ["a[10,20)=1", "a[5,15)=3"],
    ]);
  });

  it("emits a closed window again, once for each batch, until its lateness is over", async () => {
    const input = events("a1@1 b0@12", "a2@2 a4@3 c1@9", "", "b0@15", "a8@4");
    expect(await sums(input, tumbling(10), { allowedLateness: 5 })).toEqual([
      ["a[0,10)=1"],
      ["a[0,10)=7", "c[0,10)=1"],
      [],
      [],
      ["late a8"],
    ]);
  });

  it("emits again only the closed windows that a late record is part of", async () => {
    const input = events("a1@1 a2@12 b0@20", "a4@2");
    const [, second] = await sums(input, sliding(10, 5), { allowedLateness: 12 });
    expect(second).toEqual(["a[0,10)=5"]);
  });

  it("emits each open window that a batch changed, if asked for updates", async () => {
    const input = events("a1@1 a2@2", "b1@3", "a4@6", "");
    expect(await sums(input, sliding(10, 5), { emit: "updates" })).toEqual([
      ["a[-5,5)=3…", "a[0,10)=3…"],
      ["b[-5,5)=1…", "b[0,10)=1…"],
      ["a[-5,5)=3", "a[0,10)=7…", "a[5,15)=4…", "b[-5,5)=1"],
      [],
    ]);
  });

  it("joins records that are at most a gap apart, and closes a session only past its end", async () => {
    expect(await sums(events("a1@0 b0@10", "a2@10 b0@20", "b0@21"), session(10))).toEqual([[], [], ["a[0,20)=3"]]);
  });

  it("lets a record join two sessions, or move a session's start", async () => {
    const input = events("a1@0 a2@20 b1@20", "a4@10 b2@12");
    const [, , flushed] = await sums(input, session(10), {}, { maxDelay: 50, flush: true });
    expect(flushed).toEqual(["a[0,30)=7", "b[12,30)=3"]);
  });

  it("reopens a closed session within its lateness", async () => {
    const input = events("a1@0 b0@11", "a2@0", "a4@9", "b0@40", "a8@9");
    expect(await sums(input, session(10), { allowedLateness: 5 })).toEqual([
      ["a[0,10)=1"],
      ["a[0,10)=3"],
      [],
      ["a[0,19)=7", "b[11,21)=0"],
      ["late a8"],
    ]);
  });

  it.each([
    [tumbling(10), ["a[0,10)=2,4,3,1"]],
    [sliding(10, 5), ["a[-5,5)=2,4,3", "a[0,10)=2,4,3,1", "a[5,15)=1"]],
    [session(5), ["a[1,12)=2,4,3,1"]],
  ])("collects values in time order, and equal times as they came", async (spec, expected) => {
    const build = (stream) => shown(timed(stream, { maxDelay: 50 }).windowBy(spec).collect());
    expect((await run(events("a1@7 a2@1 a4@2", "a3@2"), build, { flush: true })).flat()).toEqual(expected);
  });

  it("keeps a slice whole although merge changes its arguments", async () => {
    const merge = (a, b) => (a.count >= b.count ? a.merge(b) : b.merge(a));
    const aggregate = {
      create: () => new StatCounter(),
      add: (total, value) => total.merge(value),
      merge,
      result: (total) => total.sum,
    };
    const build = (stream) => shown(timed(stream).windowBy(sliding(3, 1)).aggregate(aggregate));
    expect((await run(events("a1@0 a2@1 a2@1 a4@2"), build, { flush: true })).flat()).toEqual([
      "a[-2,1)=1",
      "a[-1,2)=5",
      "a[0,3)=9",
      "a[1,4)=8",
      "a[2,5)=4",
    ]);
  });

  it("gives a result the last time of its window", async () => {
    const build = (stream) => withTimes(timed(stream).windowBy(tumbling(10)).count().keys());
    expect(await run(events("a1@1 a1@10"), build)).toEqual([['"a"@9']]);
  });

  it.each([
    [tumbling(10), { allowedLateness: 15 }, events("a1@1 b0@20", "a2@2"), "all[0,10)=4"],
    [session(10), {}, events("a1@0 b0@10", "b0@11"), "all[0,10)=1"],
  ])("holds its watermark back, so that no result is late for the next window", async (spec, options, input, first) => {
    const build = (stream) => {
      const sums = timed(stream).windowBy(spec, options).reduce(add);
      return shown(
        sums
          .map(([, { value }]) => ["all", value])
          .windowBy(tumbling(10))
          .reduce(add),
      );
    };
    const output = (await run(input, build, { flush: true })).flat();
    expect(output[0]).toBe(first);
    expect(output.join()).not.toContain("late");
  });

  it("flushes a chain of windows in one batch", async () => {
    const build = (stream) => {
      const counts = timed(stream).windowBy(tumbling(10)).count();
      return shown(
        counts
          .mapValues(({ value }) => value)
          .windowBy(tumbling(1000))
          .reduce(add),
      );
    };
    expect(await run(events("a1@1 a1@15 a1@16"), build, { flush: true })).toEqual([[], ["a[0,1000)=3"]]);
  });

  it.each([
    ["day", "Europe/Berlin", "2025-03-30T12:00Z", "2025-03-29T23:00Z", hours(23)],
    ["day", "Europe/Berlin", "2025-10-26T12:00Z", "2025-10-25T22:00Z", hours(25)],
    ["hour", "Europe/Berlin", "2025-10-26T00:30Z", "2025-10-26T00:00Z", hours(1)],
    ["hour", "Europe/Berlin", "2025-10-26T01:30Z", "2025-10-26T01:00Z", hours(1)],
    ["hour", "Asia/Kathmandu", "2025-01-01T00:00Z", "2024-12-31T23:15Z", hours(1)],
    ["hour", "Australia/Lord_Howe", "2025-04-05T15:10Z", "2025-04-05T15:00Z", minutes(30)],
    ["day", "America/Sao_Paulo", "2018-11-04T12:00Z", "2018-11-04T03:00Z", hours(23)],
    ["day", "America/St_Johns", "2006-10-29T02:45Z", "2006-10-29T02:30Z", hours(25)],
    ["day", "Pacific/Apia", "2011-12-30T09:59Z", "2011-12-29T10:00Z", hours(24)],
    ["week", "America/New_York", "2025-03-10T03:00Z", "2025-03-03T05:00Z", hours(7 * 24 - 1)],
    ["month", "Asia/Tokyo", "2024-02-29T14:59Z", "2024-01-31T15:00Z", hours(29 * 24)],
    ["month", "UTC", "1969-12-31T23:59Z", "1969-12-01T00:00Z", hours(31 * 24)],
  ] as const)("finds the %s in %s around %s", async (unit, timeZone, time, start, length) => {
    const build = (stream) =>
      stream
        .withEventTime(String)
        .map(() => [0, 1])
        .windowBy(calendar(unit, { timeZone }))
        .count()
        .values();
    const expected = { start: Date.parse(start), end: Date.parse(start) + length, value: 1 };
    expect(await run([[time]], build, { flush: true })).toEqual([[], [expected]]);
  });
});
