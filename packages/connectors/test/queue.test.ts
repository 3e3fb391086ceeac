import { expect, it } from "vitest";
import { queueSource } from "../src/index.js";
import { SourceRun } from "./source-run.js";

it("gives one item a batch, resumes at its position, and then gives empty batches", async () => {
  const run = new SourceRun(() => queueSource([[1, 2], [], [3]]));
  await run.plan();
  expect(await run.batch()).toEqual([1, 2]);
  await run.restart();
  expect(await run.plan()).toMatchObject({ splits: [], drained: false });
  expect(await run.batch()).toEqual([]);
  expect((await run.plan()).drained).toBe(true);
  expect(await run.batch()).toEqual([3]);
  expect(await run.plan()).toEqual({ splits: [], advance: [], bytes: 0, drained: true });
});

it("keeps a large item whole and in order", async () => {
  const item = Array.from({ length: 10_000 }, (_, at) => at);
  expect(await new SourceRun(() => queueSource([item])).batch()).toEqual(item);
});

it("says so when an executor has another array", async () => {
  const run = new SourceRun(() => queueSource([["a"]]));
  await expect(run.read(await run.plan(), queueSource([]))).rejects.toThrow("Build the same array in every process");
});

it("refuses a flat array", () => {
  expect(() => queueSource(["a"] as never)).toThrow("item 1 is not an array");
});
