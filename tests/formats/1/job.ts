// The job that wrote the checkpoints in this folder. It is as frozen as they are.
import { defineJob, hours, StatCounter, type State } from "millrace";

class Trail {
  constructor(readonly steps: unknown[]) {}

  add(step: unknown): this {
    this.steps.push(step);
    return this;
  }
}

const CENTURY = hours(100 * 365 * 24);
const LONG_KEY = "a key that is too long to be held inline, é";

// prettier-ignore
const batches: [unknown, number][][] = [
  [["a", 1], ["gone", 1], [7, 1], [7n, 1], [{ b: null, a: [true] }, 1]],
  [["a", 2], [LONG_KEY, 2], [new Date(5), 2], [Buffer.from("hi"), 2]],
  [["a", 3], ["gone", 0]],
  [["a", 4], [7, 4]],
  [["a", 5], [{ a: [true], b: null }, 5], [LONG_KEY, 5]],
];

export default defineJob({ name: "format", batchInterval: 200, partitions: 2 }, (ssc) => {
  ssc.registerClass("Trail", Trail);
  const pairs = ssc.queueStream(batches);
  const count = (ones: unknown[], total = 0): number => total + ones.length;

  pairs
    .updateStateByKey<number>(
      (values, sum = 0) => (values.includes(0) ? undefined : values.reduce((a, b) => a + b, sum)),
      { name: "sums" },
    )
    .print(0);
  pairs
    .filter(([key]) => key === "a" || key === "gone")
    .mapWithState(
      (key, value, state: State<{ stats: StatCounter; trail: Trail }>) => {
        if (value === undefined) return;
        const { stats, trail } = state.getOption() ?? {
          stats: new StatCounter(),
          trail: new Trail([-0, "\ud800", new Map([[1n, new Set()]])]),
        };
        state.update({ stats: stats.merge(value), trail: trail.add(value) });
        if (key === "gone") state.setTimeout(hours(0.001));
      },
      { name: "objects", timeout: CENTURY },
    )
    .print(0);

  const windowed = ssc.variable("windows", { plain: [] as number[], inverse: [] as number[] });
  const values = pairs.filter(([key]) => key === "a").values();
  values
    .window(1000)
    .reduce((a, b) => a + b)
    .foreachRDD(async (rdd) => windowed.value.plain.push(...(await rdd.collect())));
  values.countByWindow(1000).foreachRDD(async (rdd) => windowed.value.inverse.push(...(await rdd.collect())));

  ssc
    .textFileStream("in")
    .union(ssc.socketTextStream("127.0.0.1", Number(process.env["FORMAT_PORT"])))
    .map((line) => [line, 1])
    .updateStateByKey<number>(count, { name: "lines" })
    .foreachRDD((_, { id }) => {
      // This leaves batch 4 planned and not committed.
      if (id === 4 && process.env["FORMAT_WRITING"]) throw new Error("stop here");
      console.log(`${id} ${JSON.stringify(windowed.value)}`);
    });
});
