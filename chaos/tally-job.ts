// The job that faults are aimed at. It uses all that a commit advances: two sources, a window, two stateful operators
// and a driver variable. With `timed`, it also has a watermark, windows by event time, a join and timers.
import { appendFileSync, existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { defineJob } from "millrace";
import { tallyTimedResults } from "./timed-results.js";

function parse(line: string): [string, number] {
  const [key, value] = line.split(" ");
  return [key!, Number(value)];
}

/** If a trap is set for the phase, the first thread to get here puts its pid on it, and blocks until it is lifted. */
function trap(folder: string, phase: string): void {
  const set = join(folder, "traps", phase);
  if (!existsSync(set)) return;
  const sprung = `${set}.${process.pid}`;
  try {
    renameSync(set, sprung);
  } catch {
    return;
  }
  while (existsSync(sprung)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
}

export default defineJob(
  {
    name: "tally",
    partitions: 12,
    params: { folder: { description: "the workload's" }, windowMs: { default: 2000 }, timed: { default: false } },
  },
  (ssc, { folder, windowMs, timed }) => {
    const windowed = ssc.textFileStream(join(folder, "files")).map(parse).window(windowMs, windowMs);
    const sums = windowed
      .reduceByKey((a, b) => a + b)
      .updateStateByKey<number>((values, sum = 0) => values.reduce((a, b) => a + b, sum), { name: "sums" });

    // A trail depends on the order of its key's values, and a 0 deletes it.
    const trails = ssc
      .tailFile(join(folder, "log"))
      .map((line) => {
        trap(folder, "read");
        return parse(line);
      })
      .mapWithState<{ length: number; hash: number }, string>(
        (key, value, state) => {
          trap(folder, "update");
          const { length, hash } = state.getOption() ?? { length: 0, hash: 0 };
          if (value !== 0) state.update({ length: length + 1, hash: (hash * 31 + value!) % 1_000_000_007 });
          else if (state.exists()) state.remove();
          return key;
        },
        { name: "trails" },
      );

    const lines = ssc.variable("lines", 0);
    if (timed) {
      const events = ssc.tailFile(join(folder, "events"));
      tallyTimedResults(events);
      events.foreachRDD(async (rdd) => {
        lines.value += await rdd.count();
      });
    }
    sums.changes().foreachPartition(() => {});
    trails.foreachPartition(() => trap(folder, "output"));
    windowed.foreachRDD(async (rdd) => {
      lines.value += await rdd.count();
    });
    trails.foreachRDD(async (rdd, { id }) => {
      trap(folder, "driver-output");
      lines.value += (await rdd.collect()).length;
      appendFileSync(join(folder, "progress"), `${id} ${lines.value}\n`);
    });
  },
);
