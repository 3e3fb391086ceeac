import { expect, it } from "vitest";
import { ScratchFolder } from "../../connectors/test/scratch-folder.js";
import type { DStream } from "../src/index.js";
import { bothWays, pairs, range } from "./both-ways.js";
import { Rig } from "./rig.js";

type Pairs = DStream<[string, number]>;

function odd(n: number): number {
  if (n % 2 === 0) throw new RangeError(`${n} is even`);
  return n;
}

const skipping = Object.entries<(stream: Pairs, fn: (n: number) => any) => DStream<unknown>>({
  map: (stream, fn) => stream.values().map(fn),
  filter: (stream, fn) => stream.values().filter(fn),
  flatMap: (stream, fn) => stream.values().flatMap((n) => (fn === odd ? [fn(n)] : fn(n))),
  mapValues: (stream, fn) => stream.mapValues(fn).values(),
  flatMapValues: (stream, fn) => stream.flatMapValues((n) => (fn === odd ? [fn(n)] : fn(n))).values(),
  mapWithState: (stream, fn) => stream.mapWithState((_, value) => fn(value!)),
});
const keeping = Object.entries<(stream: Pairs, fn: (n: number) => any) => DStream<unknown>>({
  reduce: (stream, fn) => stream.values().reduce((_, b) => fn(b)),
  reduceByKey: (stream, fn) => stream.reduceByKey((_, b) => fn(b)),
  updateStateByKey: (stream, fn) => stream.updateStateByKey((values) => fn(values[1]!)),
});

bothWays("a function that throws", (run) => {
  const input = pairs("a1 a2 a3");
  const skip = { onRecordError: "skip" } as const;

  it.each(skipping)("in %s fails the job with the operator, the record and the stack", async (name, build) => {
    await expect(run(input, (stream) => build(stream, odd))).rejects.toThrow(
      new RegExp(`^${name} at .*test.ts:\\d+:\\d+ failed on the record .*2.*\nRangeError: 2 is even\n +at odd `),
    );
  });

  it.each(skipping)("in %s drops only its record under skip", async (_, build) => {
    expect(await run(input, (stream) => build(stream, odd), skip)).toEqual([[1, 3]]);
  });

  it("in mapAsync or a transform drops its record under skip, and other readers still get it", async () => {
    const output = await run(
      [[1, 2]],
      (stream) =>
        stream
          .mapAsync(async (n) => odd(n))
          .union(stream.transform((rdd) => rdd.map(odd)))
          .union(stream),
      skip,
    );
    expect(output).toEqual([[1, 1, 1, 2]]);
  });

  it.each(keeping)("in %s fails the job even under skip", async (name, build) => {
    await expect(run(input, (stream) => build(stream, odd), skip)).rejects.toThrow(
      new RegExp(`^${name} at [^]*2 is even`),
    );
  });

  it.each([...skipping, ...keeping])("a promise from %s names mapAsync, even under skip", async (name, build) => {
    const failed = run(input, (stream) => build(stream, () => Promise.reject(new Error("hidden"))), skip);
    await expect(failed).rejects.toThrow(new RegExp(`^${name} at [^]*Use mapAsync`));
  });

  it("a record that is not a pair, and a flatMap without an iterable, say so", async () => {
    await expect(run([["ab"]], (stream) => (stream as never as Pairs).groupByKey())).rejects.toThrow(
      /'ab'[^]*not a \[key, value\] pair/,
    );
    await expect(run([[1]], (stream) => stream.flatMap(() => undefined!))).rejects.toThrow(/must return an array/);
  });
});

it("counts every record that it skips, and logs a few samples for each batch", async () => {
  const rig = new Rig({ onRecordError: "skip" });
  await rig.run(2, (ssc) => ssc.queueStream([range(100), [1]]).map(odd));
  expect(rig.summaries.map(({ skipped }) => skipped)).toEqual([50, 0]);
  const samples = [0, 2, 4].map((n) => expect.stringMatching(`map at .* the record ${n}:\nRangeError`));
  expect(rig.warnings).toEqual([[{ batch: 1, skipped: 50, samples }, expect.stringContaining("Skipped 50")]]);
});

it.each([undefined, 1])("counts a line that a file source skips once, with a maxRate of %s", async (maxRate) => {
  const folder = new ScratchFolder();
  folder.writeOld("a", Buffer.from("one\ntwo\ncaf\xe9\n\0\0three\n", "latin1"));
  const rig = new Rig({ onRecordError: "skip", batchInterval: 1000 });
  const lines: string[] = [];
  for (const _ of range(4)) {
    const emitted = await rig.run(1, (ssc) => ssc.textFileStream(folder.root, { maxRate }));
    lines.push(...emitted.flatMap(([, records]) => records));
  }
  expect(lines).toEqual(["one", "two", "three"]);
  expect(rig.summaries.map(({ skipped }) => skipped)).toEqual([1, 0, 0, 0]);
  expect(rig.warnings).toEqual([
    [{ batch: 1 }, expect.stringContaining("a run of NUL bytes")],
    [{ batch: 1, skipped: 1, samples: [expect.stringContaining("Line 3 of")] }, expect.any(String)],
  ]);
});
