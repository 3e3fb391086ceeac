import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Checksum } from "../../bench/checksum.js";
import { compare } from "../../bench/compare.js";
import type { Engine, Run } from "../../bench/engines/engine.js";
import { millrace } from "../../bench/engines/millrace.js";
import { plainLoop } from "../../bench/engines/plain-loop.js";
import { formatComparison } from "../../bench/report.js";
import { sparse } from "../../bench/workloads/sparse.js";
import { batchFileName } from "../../bench/workloads/workload.js";

const shape = {
  keys: 3000,
  batchRecords: 2000,
  phases: { fill: 2, warmUp: 1, measured: 4, tail: 2 },
  killsExecutor: true,
};

const run = (...engines: Engine[]) =>
  compare({ workload: sparse, shape, engines, rounds: 1, signal: new AbortController().signal, progress() {} });

function loopAfter(tamper: (run: Run) => void): Engine {
  const loop = plainLoop();
  return { ...loop, run: (run) => (tamper(run), loop.run(run)) };
}

test("Millrace, with an executor killed, and the plain loop end in the state that the input leads to", async () => {
  const { input, results } = await run(millrace({ appendfsync: "always", nodeFlags: [] }), plainLoop());
  expect(input.checksum).toMatch(/^3000:/);
  expect(results.map(({ rounds }) => rounds[0].batchMs.length)).toEqual([4, 4]);
  const figures = Object.fromEntries(results[0].rounds[0].figures.map(({ label, value }) => [label, value]));
  expect(figures["State tables, bytes a key"]).toBeGreaterThan(8);
  expect(figures).toHaveProperty(["From killing an executor to the next commit, ms"]);
  expect(existsSync(input.folder)).toBe(false);
});

test("one wrong value fails the run", async () => {
  const wrong = loopAfter(({ input }) => {
    const file = join(input.folder, batchFileName(4));
    writeFileSync(file, readFileSync(file, "utf8").replace(",", ",1"));
  });
  await expect(run(wrong)).rejects.toThrow(/Plain loop ended with the wrong state/);
});

test("a batch of another size fails the run, even when the state is right", async () => {
  const padded = loopAfter(({ input }) => appendFileSync(join(input.folder, batchFileName(4)), "user-1,0\n"));
  await expect(run(padded)).rejects.toThrow("Batch 5 had 2001 records, not 2000.");
});

test("the checksum ignores order, and sees values that changed places", () => {
  const of = (...lines: string[]) => {
    const checksum = new Checksum();
    for (const line of lines) checksum.add(line);
    return checksum.toString();
  };
  expect(of("a,1", "b,2")).toBe(of("b,2", "a,1"));
  expect(of("a,1", "b,2")).not.toBe(of("a,2", "b,1"));
});

test("throughput and ratios count every measured batch, not the median one", () => {
  const round = (...batchMs: number[]) => ({ batchMs, startUpMs: 0, warmUpMs: 0, cpuMs: 0, peakBytes: 0, figures: [] });
  const report = formatComparison({
    input: { ...shape, workload: "sparse", folder: "", checksum: "" },
    results: [
      { engine: { ...plainLoop(), title: "Even" }, rounds: [round(1, 1, 1, 1), round(2, 2, 2, 2), round(4, 4, 4, 4)] },
      { engine: { ...plainLoop(), title: "Pausing" }, rounds: [round(1, 1, 1, 29)] },
    ],
  }).replaceAll(/ +/g, " ");
  expect(report).toContain("| Million records a second | 1.00 (0.50–2.00) | 0.25 |");
  expect(report).toContain("| Even's throughput over it | | 4.00× |");
  expect(report).toContain("| Median batch (quartiles), ms | 2 (1–4) | 1 (1–8) |");
});
