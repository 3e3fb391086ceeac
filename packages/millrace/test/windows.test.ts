import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { hours, type DStream, type StreamingContext } from "../src/index.js";
import { add, bothWays, pairs, range, sorted, subtract, total } from "./both-ways.js";
import { Rig } from "./rig.js";

const digits = range(6).map((n) => [n + 1]);
const inverse = subtract;

bothWays("windows", (run) => {
  it.each<[number, number | undefined, string[]]>([
    [3000, undefined, ["1", "12", "123", "234", "345", "456"]],
    [3000, 2000, ["12", "234", "456"]],
    [2000, 2000, ["12", "34", "56"]],
    // Nothing asks for the batches in the gaps, so the queue does not advance for them.
    [1000, 3000, ["1", "2"]],
  ])("window(%d, %s) holds its batches in order", async (windowMs, slideMs, expected) => {
    const output = await run(digits, (stream) => stream.window(windowMs, slideMs));
    expect(output.map((batch) => batch.join(""))).toEqual(expected);
  });

  it("leaves out the gaps when another reader takes every batch", async () => {
    const output = await run(digits, (stream) => (stream.foreachRDD(() => {}), stream.window(2000, 3000)));
    expect(output).toEqual([
      [2, 3],
      [5, 6],
    ]);
  });

  it("nests, with the parent's slide as the default", async () => {
    const output = await run(digits, (stream) => stream.window(3000, 2000).window(4000));
    expect(output.map((batch) => batch.join(""))).toEqual(["12", "12234", "234456"]);
  });

  it("countByWindow gives nothing until the first record ever, and 0 after", async () => {
    const output = await run([[], ["a", "b"], ["c"], [], []], (stream) => stream.countByWindow(2000));
    expect(output).toEqual([[], [2], [3], [1], [0]]);
  });

  it("countByValueAndWindow drops zeros, and groupByKeyAndWindow keeps source order", async () => {
    const input = pairs("a3 b1", "a2", "", "");
    const counts = await run(input, (stream) => stream.keys().countByValueAndWindow(2000));
    expect(sorted(counts)).toEqual(pairs("a1 b1", "a2 b1", "a1", ""));
    const groups = await run(input, (stream) => stream.groupByKeyAndWindow(2000).mapValues((all) => +all.join("")));
    expect(sorted(groups)).toEqual(pairs("a3 b1", "a32 b1", "a2", ""));
  });

  it("reduceByWindow needs no commutative function, and with an inverse stays at zero", async () => {
    const input = [["a", "b"], ["c"], [], []];
    expect(await run(input, (stream) => stream.reduceByWindow((a, b) => a + b, 2000))).toEqual([
      ["ab"],
      ["abc"],
      ["c"],
      [],
    ]);
    const sums = await run([[1, 2], [4], [], []], (stream) => stream.reduceByWindow(add, 2000, 1000, { inverse }));
    expect(sums).toEqual([[3], [7], [4], [0]]);
  });

  const filter = ([, sum]: [string, number]) => sum > 0;
  it.each([
    ["drops keys that left", {}, pairs("a1 b2", "a5 b2", "a4", "")],
    ["with an inverse keeps them", { inverse }, pairs("a1 b2", "a5 b2", "a4 b0", "a0 b0")],
    ["with an inverse and a filter drops them", { inverse, filter }, pairs("a1 b2", "a5 b2", "a4", "")],
    ["filters without an inverse", { filter: (pair: [string, number]) => pair[1] > 2 }, pairs("", "a5", "a4", "")],
  ])("reduceByKeyAndWindow %s", async (_, options, expected) => {
    const output = await run(pairs("a1 b2", "a4", "", ""), (stream) =>
      stream.reduceByKeyAndWindow(add, 2000, 1000, options),
    );
    expect(sorted(output)).toEqual(expected);
  });

  it("fails, as Spark does, when the filter drops a key that has values in the window", async () => {
    const failed = run(pairs("a-1", "", ""), (stream) =>
      stream.reduceByKeyAndWindow(add, 2000, 1000, { inverse, filter }),
    );
    await expect(failed).rejects.toThrow(/reduceByKeyAndWindow at .*'a'[^]*The filter dropped this key/);
  });
});

describe("a job that is late", () => {
  const input = range(40).map((n) => [n + 1]);

  it("skips ticks, and no input, when it has no window", async () => {
    const rig = new Rig();
    const output = await rig.run(3, (ssc) => ssc.queueStream(input).map((n) => ((rig.now += 3500), n)));
    expect(output).toEqual([
      [1000, [1]],
      [4000, [2]],
      [8000, [3]],
    ]);
  });

  it("emits every window that holds data after a long stop, then jumps to the present", async () => {
    const rig = new Rig();
    const job = (ssc: StreamingContext) => ssc.queueStream(input).window(6000, 2000);
    await rig.run(3, job);
    rig.now = hours(1000);
    const now = rig.now;
    expect(await rig.run(5, job)).toEqual([
      [4000, [1, 2, 3]],
      [6000, [1, 2, 3]],
      [8000, [3]],
      [now + 2000, [4, 5]],
    ]);
  });

  it("gives nested windows, after a long stop, what they would have had without it", async () => {
    const job = (ssc: StreamingContext) =>
      ssc
        .queueStream([[1], [2], [3]])
        .window(3000, 2000)
        .countByValueAndWindow(6000, 4000)
        .window(8000);
    const holdingData = <T>(emitted: [number, T[]][]) => emitted.filter(([, records]) => records.length > 0);
    const punctual = holdingData(await new Rig().run(24, job));
    expect(punctual.map(([time]) => time)).toEqual([4000, 8000, 12_000]);
    const rig = new Rig();
    await rig.run(3, job);
    rig.now = hours(1000);
    expect(holdingData(await rig.run(12, job))).toEqual(punctual);
    expect(rig.summaries.at(-1)!.time).toBeGreaterThan(hours(1000));
  });

  it("times out keys after a long stop, in its first batch", async () => {
    const rig = new Rig();
    const job = (ssc: StreamingContext) =>
      ssc
        .queueStream(pairs("a1"))
        .updateStateByKey(total, { ttl: hours(1) })
        .changes();
    await rig.run(1, job);
    rig.now = hours(2);
    expect(await rig.run(1, job)).toEqual([[hours(2) + 1000, [["a", undefined]]]]);
  });

  it("catches up even when state refills its window in every batch", async () => {
    const rig = new Rig();
    const job = (ssc: StreamingContext) => ssc.queueStream(pairs("a1")).updateStateByKey(total).window(3000);
    await rig.run(2, job);
    rig.now = hours(1000);
    expect((await rig.run(6, job)).at(-1)![0]).toBeGreaterThan(hours(1000));
  });

  const sums: Record<string, (stream: DStream<number>, windowMs: number, slideMs: number) => DStream<number>> = {
    window: (stream, ...shape) => stream.window(...shape).reduce(add),
    reduceByWindow: (stream, ...shape) => stream.reduceByWindow(add, ...shape),
    inverse: (stream, ...shape) => stream.reduceByWindow(add, ...shape, { inverse }),
  };

  it.each(Object.keys(sums))("loses no %s, however it is delayed and restarted", async (kind) => {
    const delays = fc.array(fc.constantFrom(0, 0, 0, 1500, 2500, 7000, 60_000), { minLength: 8, maxLength: 8 });
    const lengths = fc.integer({ min: 1, max: 4 });
    const property = fc.asyncProperty(lengths, lengths, delays, async (length, every, delaysMs) => {
      const [windowMs, slideMs] = [length * 1000, every * 1000];
      const rig = new Rig({ partitions: 2 });
      const taken = new Map<number, number>();
      const job = (ssc: StreamingContext) => {
        const stream = ssc.queueStream(input);
        stream.foreachRDD(async (rdd, { time, id }) => {
          taken.set(time, total(await rdd.collect()));
          rig.now += delaysMs[id - 1] ?? 0;
        });
        return sums[kind]!(stream, windowMs, slideMs);
      };
      const emitted = [...(await rig.run(5, job)), ...(await rig.run(9, job))];
      const expected = range(Math.floor(Math.max(...taken.keys()) / slideMs))
        .map((index) => (index + 1) * slideMs)
        .map((end) => [end, total([...taken].map(([time, sum]) => (time > end - windowMs && time <= end ? sum : 0)))]);
      const holdingData = (emissions: number[][]) => emissions.filter(([, sum]) => sum !== 0);
      expect(holdingData(emitted.map(([time, records]) => [time, total(records)]))).toEqual(holdingData(expected));
    });
    await fc.assert(property, { seed: 4, numRuns: 25 });
  });
});

it("counts slides from the job's first batch, not from the epoch", async () => {
  const rig = new Rig();
  rig.now = 10_400;
  const output = await rig.run(6, (ssc) => ssc.queueStream(digits).window(3000, 3000));
  expect(output).toEqual([
    [13_000, [1, 2, 3]],
    [16_000, [4, 5, 6]],
  ]);
});

it("starts an inverse window anew when changed code gives it another length", async () => {
  const rig = new Rig();
  const job = (windowMs: number) => (ssc: StreamingContext) =>
    ssc.queueStream(digits).reduceByWindow(add, windowMs, 1000, { inverse });
  await rig.run(3, job(3000));
  expect((await rig.run(3, job(2000))).map(([, sums]) => sums)).toEqual([[4], [9], [11]]);
});
