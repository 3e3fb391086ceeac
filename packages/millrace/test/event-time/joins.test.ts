import { expect, it } from "vitest";
import { bothWays, pairs, sorted } from "../both-ways.js";
import { events, timed, withTimes } from "./timed.js";

const shown = (joined) =>
  joined
    .map(([key, [left, right]]) => `${key}:${left}+${right}`)
    .union(joined.late().map(([key, value]) => `late ${key}${value}`));

bothWays("intervalJoin", (run) => {
  const join = async (left, right, options, flush = false) =>
    sorted(
      await run(left, (stream, ssc) => shown(timed(stream).intervalJoin(timed(ssc.queueStream(right)), options)), {
        flush,
      }),
    );

  it("matches within both bounds, in one batch or across batches", async () => {
    const [left, right] = [events("a1@10", ""), events("a1@7 a2@8 b3@10", "a4@15 a5@16")];
    expect(await join(left, right, { from: -2, to: 5 })).toEqual([["a:1+2"], ["a:1+4"]]);
  });

  it("gives a match the later time", async () => {
    const build = (stream, ssc) =>
      withTimes(
        timed(stream)
          .intervalJoin(timed(ssc.queueStream(events("a2@3 a3@9"))), { from: -5, to: 5 })
          .values(),
      );
    expect(await run(events("a1@5"), build)).toEqual([["[1,2]@5", "[1,3]@9"]]);
  });

  it.each([
    ["inner", []],
    ["left", ["b:2+undefined"]],
    ["right", ["c:undefined+4"]],
    ["full", ["b:2+undefined", "c:undefined+4"]],
  ])("emits the unmatched records of a %s join once the lower watermark rules a match out", async (type, unmatched) => {
    const left = events("a1@0 b2@0", "z0@99", "", "");
    const right = events("", "a3@5 c4@5", "", "z0@99");
    const output = await join(left, right, { from: 0, to: 5, type });
    expect(output).toEqual([[], ["a:1+3"], [], [...unmatched, "z:0+0"]]);
  });

  it("sends a record below the lower watermark to late", async () => {
    const [left, right] = [events("a1@50", "a2@9 a3@10"), events("a4@10", "")];
    expect(await join(left, right, { from: 0, to: 1 })).toEqual([[], ["a:3+4", "late a2"]]);
  });

  it("emits what is unmatched in a flush", async () => {
    expect(await join(events("a1@0"), events(""), { from: 0, to: 5, type: "left" }, true)).toEqual([
      [],
      ["a:1+undefined"],
    ]);
  });
});

bothWays("joinLatest", (run) => {
  it("applies a batch's rows before its events, and deletes a row of undefined", async () => {
    const rows = [
      [
        ["a", 1],
        ["a", 2],
      ],
      [],
      [
        ["a", undefined],
        ["b", 0],
      ],
    ];
    const build = (stream, ssc) => shown(stream.joinLatest(ssc.queueStream(rows)));
    expect(sorted(await run(pairs("a1 b1", "a2", "a3 b3"), build))).toEqual([
      ["a:1+2", "b:1+undefined"],
      ["a:2+2"],
      ["a:3+undefined", "b:3+0"],
    ]);
  });

  it("keeps the events' times where the table has none", async () => {
    const build = (stream, ssc) =>
      withTimes(
        timed(stream)
          .joinLatest(ssc.queueStream(pairs("a7")))
          .values(),
      );
    expect(await run(events("a1@5"), build)).toEqual([["[1,7]@5"]]);
  });

  it("takes the row that was in force at the event's time", async () => {
    const rows = [
      [["a", 7, 10]],
      [
        ["a", 9, 20],
        ["a", 8, 15],
        ["a", undefined, 25],
      ],
      [["z", 0, 99]],
    ];
    const build = (stream, ssc) => shown(timed(stream).joinLatest(timed(ssc.queueStream(rows))));
    expect(await run(events("a1@9 a2@10 a3@19 a4@20 a5@25", "", ""), build, { flush: true })).toEqual([
      ["a:1+undefined"],
      ["a:2+7", "a:3+8", "a:4+9"],
      [],
      ["a:5+undefined"],
    ]);
  });

  it("joins a late event only if its row is still known", async () => {
    const build = (stream, ssc) => shown(timed(stream).joinLatest(timed(ssc.queueStream(events("a7@0 a8@10 z0@50")))));
    expect((await run(events("z0@50", "a1@5 a2@12"), build))[1]).toEqual(["a:2+8", "late a1"]);
  });
});

bothWays("dedupe", (run) => {
  it("remembers an id for a span of event time after its first record", async () => {
    const build = (stream) => timed(stream).dedupe(([key]) => key, { within: 10 });
    expect(sorted(await run(events("a1@0 a2@5 b1@5", "a3@9 a4@10 a5@19", "b2@30"), build))).toEqual(
      pairs("a1 b1", "a4", "b2"),
    );
  });

  it("goes by batch time without event time, and compares ids by value", async () => {
    const build = (stream) => stream.dedupe((record) => ({ id: [record] }), { within: 2000 });
    expect(await run([[1, 1], [1], [1], [1]], build)).toEqual([[1], [], [1], []]);
  });
});
