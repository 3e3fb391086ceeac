import { describe, expect, it } from "vitest";
import { ScratchFolder } from "../../packages/connectors/test/scratch-folder.js";
import { Backpressure } from "../../packages/driver/src/planner/backpressure.js";
import {
  UnavailableError,
  type DStream,
  type Source,
  type StreamingContext,
} from "../../packages/millrace/src/index.js";
import { Rig } from "../../packages/millrace/test/rig.js";
import { asText } from "./contract.js";

const MiB = 1024 * 1024;
const numbered = (count: number) => Array.from({ length: count }, (_, index) => `line-${index}`);

/** Works off a backlog at a fixed speed, on the engine's ticks of a second. */
function workOff(backlog: number, bytesPerMs: number, backpressure = new Backpressure(1000), heldShare = 1) {
  const batches: number[] = [];
  let now = 0;
  for (let left = backlog; left > 0;) {
    const bytes = Math.min(left, backpressure.budgetBytes);
    const durationMs = 20 + bytes / bytesPerMs;
    left -= bytes;
    batches.push(bytes);
    now = Math.max(now + durationMs, Math.floor(now / 1000) * 1000 + 1000);
    backpressure.observe({ bytes, heldBytes: heldShare * bytes, durationMs, executors: 2, caughtUp: left === 0 });
  }
  return { batches, busyShare: backlog / bytesPerMs / now };
}

/** Claims a backlog of `total` bytes, and gives one record for each batch: the bytes that it was allowed. */
function backlogOf(total: number): Source<number, number, number> {
  return {
    kind: "backlog",
    open: () => ({
      plan({ positions, budgetBytes }) {
        const done = positions.get("done") ?? 0;
        const bytes = Math.min(budgetBytes, total - done);
        const lagBytes = total - done - bytes;
        return { splits: [bytes], advance: [["done", done + bytes]], bytes, lagBytes, drained: lagBytes === 0 };
      },
    }),
    read: (bytes) => [[bytes]],
  };
}

describe("backpressure", () => {
  it.each([2, 10, 30, 90])("keeps a job that does %i MiB a second busy through 100 batches of backlog", (speed) => {
    const { batches, busyShare } = workOff(100 * Math.max(16, speed) * MiB, (speed * MiB) / 1000);
    expect(busyShare).toBeGreaterThan(0.95);
    expect(Math.max(...batches.slice(1))).toBeLessThanOrEqual(Math.max(8, 1.25 * speed) * MiB);
  });

  it("bounds a batch however fast the job is", () => {
    expect(Math.max(...workOff(10_000 * MiB, 100 * MiB).batches)).toBe(128 * MiB);
  });

  it("lets a job that keeps little of what it reads take larger batches, up to a bound", () => {
    const largest = (heldShare: number) =>
      Math.max(...workOff(10_000 * MiB, 100 * MiB, undefined, heldShare).batches) / MiB;
    expect([10, 0.25, 0].map(largest)).toEqual([128, 512, 1024]);
  });

  it.each<[string, number, (lines: DStream<string>) => void]>([
    ["counts", 256, (lines) => lines.count().foreachRDD(() => {})],
    [
      "shuffles",
      64,
      (lines) =>
        lines
          .repartition(2)
          .count()
          .foreachRDD(() => {}),
    ],
    ["outputs", 64, (lines) => lines.foreachPartition(() => {})],
  ])("sees what a job that %s its records keeps in memory", async (_, third, define) => {
    const budgets: number[] = [];
    const line = "x".repeat(MiB);
    const source: Source<string, number> = {
      kind: "lines",
      open: () => ({
        plan({ budgetBytes }) {
          const count = budgets.push(budgetBytes / MiB) < 3 ? budgetBytes / MiB : 0;
          return { splits: [count], advance: [], bytes: count * MiB, lagBytes: 1, drained: false };
        },
      }),
      read: (count) => [Array<string>(count).fill(line)],
    };
    await new Rig({ batchInterval: 3_600_000 }).run(3, (ssc) => define(ssc.stream(source)));
    expect(budgets).toEqual([16, 64, third]);
  });

  it("takes 10 MB at once whenever it has caught up, however slow the job was", () => {
    const backpressure = new Backpressure(1000);
    workOff(100 * MiB, 100, backpressure);
    expect(workOff(10 * MiB, 100, backpressure).batches).toHaveLength(1);
  });

  it("takes a file of 10 MB in one batch", async () => {
    const folder = new ScratchFolder();
    folder.write("big", `${"x".repeat(127)}\n`.repeat(10 * 8192));
    expect(await new Rig().run(1, (ssc) => ssc.textFileStream(folder.root).count())).toEqual([[1000, [10 * 8192]]]);
  });

  it("gives a backlog what idle sources leave, and reports each source's lag", async () => {
    const rig = new Rig({ batchInterval: 3_600_000 });
    const batches = await rig.run(2, (ssc) =>
      ssc.stream(backlogOf(1000 * MiB), { name: "busy" }).union(ssc.stream(backlogOf(0))),
    );
    expect(batches.map(([, [bytes]]) => bytes! / MiB)).toEqual([8, 64]);
    expect(rig.summaries[1]!.sources).toEqual([
      { name: "busy", lagBytes: 928 * MiB },
      { name: "backlog-1", lagBytes: 0 },
    ]);
  });
});

describe("maxRate", () => {
  const sizes = (batches: [number, unknown[]][]) => batches.map(([, records]) => records.length);

  it.each([1, 5])("counts records across files and splits, restarting every %i batches", async (step) => {
    const folder = new ScratchFolder();
    const lines = numbered(25).map((line) => line.padEnd(100_000));
    folder.writeOld("a", asText(lines.slice(0, 12)), 2020);
    folder.writeOld("b", asText(lines.slice(12)), 2021);
    const rig = new Rig({ batchInterval: 500 });
    const batches: [number, string[]][] = [];
    while (!rig.summaries.at(-1)?.drained) {
      batches.push(
        ...(await rig.run(step, (ssc) => ssc.textFileStream(folder.root, { maxRate: 8 }).map((line) => line.trim()))),
      );
    }
    expect(batches.flatMap(([, records]) => records)).toEqual(numbered(25));
    expect(Math.max(...sizes(batches))).toBeLessThanOrEqual(4);
  });

  it("fills each batch, is not drained before the end, and shows the rest as lag", async () => {
    const folder = new ScratchFolder();
    folder.write("a", asText(numbered(250)));
    const rig = new Rig();
    expect(sizes(await rig.run(4, (ssc) => ssc.textFileStream(folder.root, { maxRate: 100 })))).toEqual([
      100, 100, 50, 0,
    ]);
    expect(rig.summaries.map(({ drained, lagBytes }) => [drained, lagBytes > 0])).toEqual([
      [false, true],
      [false, true],
      [false, false],
      [true, false],
    ]);
  });

  it.each([
    ["a", ["b1", "b2", "b3", "c1"]],
    ["b", ["a3", "c1"]],
  ])(
    "stops when the planned file %s is taken away, and goes on with the others when started again",
    async (gone, rest) => {
      const folder = new ScratchFolder();
      folder.writeOld("a", "a1\na2\na3\n", 2020);
      folder.writeOld("b", "b1\nb2\nb3\n", 2021);
      folder.writeOld("c", "c1\n", 2022);
      const rig = new Rig();
      const define = (ssc: StreamingContext) => ssc.textFileStream(folder.root, { maxRate: 2 });
      await rig.run(1, define);
      folder.remove(gone);
      await expect(rig.run(3, define)).rejects.toThrow(`The driver planned ${folder.path(gone)}`);
      expect((await rig.run(3, define)).flatMap(([, records]) => records)).toEqual(rest);
      expect(rig.warnings.join()).toContain(`${folder.path(gone)} was taken away`);
    },
  );

  it("can be less than a record a batch", async () => {
    const batches = await new Rig().run(6, (ssc) => ssc.queueStream([["a", "b"], ["c"]], { maxRate: 0.5 }));
    expect(batches.map(([, records]) => records.join(""))).toEqual(["", "a", "", "b", "", "c"]);
  });

  it("replays the same records, though a function changed them", async () => {
    const source: Source<{ n: number }> = {
      kind: "objects",
      open: () => ({ plan: () => ({ splits: [0], advance: [], bytes: 1, drained: true }) }),
      read: () => [[{ n: 1 }, { n: 2 }, { n: 3 }]],
    };
    let calls = 0;
    const batches = await new Rig().run(3, (ssc) => {
      const stream = ssc.stream(source, { maxRate: 1 }).map((record) => (record.n *= 10));
      stream.foreachRDD(() => (++calls === 2 ? Promise.reject(new Error("Once.")) : undefined));
      return stream;
    });
    expect(batches.map(([, records]) => records)).toEqual([[10], [20], [30]]);
  });

  it("can be taken away in the middle of a range", async () => {
    const rig = new Rig();
    const define = (maxRate?: number) => (ssc: StreamingContext) =>
      ssc.queueStream([numbered(5), ["next"]], { maxRate });
    expect(sizes([...(await rig.run(1, define(2))), ...(await rig.run(2, define()))])).toEqual([2, 3, 1]);
  });

  it.each([0, -1, NaN, "5"])("cannot be %j", async (maxRate) => {
    const run = new Rig().run(1, (ssc) => ssc.queueStream([], { maxRate: maxRate as number }));
    await expect(run).rejects.toThrow("maxRate is a number of records a second");
  });
});

describe("a source of one's own", () => {
  it("is waited for if it is away at the start", async () => {
    let opens = 0;
    const source = backlogOf(5);
    const open: typeof source.open = (context) =>
      ++opens < 10 ? Promise.reject(new UnavailableError("Away.")) : source.open(context);
    expect((await new Rig().run(1, (ssc) => ssc.stream({ ...source, open })))[0]![1]).toEqual([5]);
  });

  it.each<[object, string]>([
    [{ open: () => ({ plan: () => ({ splits: [] }) }) }, "plan must return { splits"],
    [{ read: () => ["text"] }, "read must yield arrays of records"],
    [{ read: undefined }, "expected a source"],
  ])("is told of a mistake: %#", async (mistake, message) => {
    await expect(new Rig().run(1, (ssc) => ssc.stream({ ...backlogOf(5), ...mistake }))).rejects.toThrow(message);
  });
});
