import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { shapeOf, type Case, type Size } from "../../bench/cases.js";
import { Checksum } from "../../bench/checksum.js";
import type { Engine } from "../../bench/engines/engine.js";
import { millrace } from "../../bench/engines/millrace.js";
import { plainLoop } from "../../bench/engines/plain-loop.js";
import { inputFor, type Input } from "../../bench/input.js";
import type { Result } from "../../bench/results.js";
import { runRound } from "../../bench/round.js";
import { runSchedule } from "../../bench/schedule.js";
import { batchFileName } from "../../bench/workloads/batch-files.js";
import { logs } from "../../bench/workloads/logs.js";
import { objects } from "../../bench/workloads/objects.js";
import { dense, sparse } from "../../bench/workloads/sums.js";
import { words } from "../../bench/workloads/words.js";
import type { Workload } from "../../bench/workloads/workload.js";

const size: Size = { keys: 3000, batchRecords: 2000, warmUp: 2, measured: 4 };
const { signal } = new AbortController();
const root = mkdtempSync(join(tmpdir(), "millrace-bench-test-"));
afterAll(() => rmSync(root, { recursive: true, force: true }));

const newFolder = (): string => mkdtempSync(join(root, "inputs-"));
const generate = (workload: Workload, changes: Partial<Size> = {}, folder = newFolder()): Promise<Input> =>
  inputFor(workload, shapeOf({ ...size, ...changes }), folder, signal);
const cluster = { executors: 2, appendfsync: "always", nodeFlags: [] };

test("Millrace, on files that come round again and with an executor killed, ends in the input's state", async () => {
  const engine = millrace({ ...cluster, killsExecutor: true, watchesRedis: true });
  const { batchMs, figures } = await runRound(engine, await generate(sparse, { cycle: 2 }), signal);
  expect(batchMs).toHaveLength(4);
  expect(figures["keys"]).toBe(3000);
  expect(figures["recoveryMs"]).toBeGreaterThan(0);
  expect(figures["fillWrittenBytes"]).toBeGreaterThan(3000 * "user-1".length);
  expect(figures["redisBytes"]).toBeGreaterThan(figures["fillWrittenBytes"]);
});

test("Millrace's log analyzer ends in the input's state, its variable included", async () => {
  const { figures } = await runRound(millrace(cluster), await generate(logs), signal);
  expect(figures["keys"]).toBe(3000 + 300 + 5);
});

test.for([sparse, objects, dense, words, logs])(
  "the plain loop agrees with the generator of $name",
  async (workload) => {
    expect((await runRound(plainLoop(), await generate(workload), signal)).batchMs).toHaveLength(4);
  },
);

test.for([sparse, objects])("one wrong value fails a run of $name", async (workload) => {
  const input = await generate(workload);
  const file = join(input.folder, batchFileName(4));
  writeFileSync(file, readFileSync(file, "utf8").replace(",", ",1"));
  await expect(runRound(plainLoop(), input, signal)).rejects.toThrow("It ended with the wrong state");
});

test("a batch of another size fails the run, even when the state is right", async () => {
  const input = await generate(sparse);
  appendFileSync(join(input.folder, batchFileName(4)), "user-1,0\n");
  await expect(runRound(plainLoop(), input, signal)).rejects.toThrow("Batch 5 had 2001 records, not 2000.");
});

test("kept input is used again for the same shape, and for no other", async () => {
  const folder = newFolder();
  const first = await generate(sparse, {}, folder);
  const file = join(first.folder, batchFileName(0));
  writeFileSync(file, "kept");
  expect(await generate(sparse, {}, folder)).toEqual(first);
  expect(readFileSync(file, "utf8")).toBe("kept");
  expect((await generate(sparse, { measured: 5 }, folder)).checksum).not.toBe(first.checksum);
});

test.for([
  { deadlineMs: Infinity, order: ["a flink 0", "a loop 1", "b flink 0", "b loop 1", "a loop 2", "b loop 2"] },
  { deadlineMs: 0, order: ["a flink 0", "a loop 1", "b flink 0", "b loop 1"] },
])("a failure costs only its own rounds, and a deadline of $deadlineMs only repeats", async ({ deadlineMs, order }) => {
  const missing: Engine = { describe: () => "", run: () => Promise.reject(new Error("No Java.")) };
  const results: Result[] = [];
  await runSchedule({
    cases: ["a", "b"].map((name): Case => ({ name, workload: sparse, size, engines: ["flink", "loop"], rounds: 2 })),
    engineFor: (name) => (name === "loop" ? plainLoop() : missing),
    inputRoot: newFolder(),
    deadlineMs,
    signal,
    record: (result) => results.push(result),
    progress() {},
  });
  expect(results.map((result) => `${result.case} ${result.engine} ${result.rounds.length}`)).toEqual(order);
  expect(results[0].failure).toBe("No Java.");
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
