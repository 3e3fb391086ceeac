import { expect, it } from "vitest";
import { example, printedBatches, publish, useCluster, useSandbox } from "../support/fixtures.js";
import { untidyBook } from "../support/untidy-book.js";

it("counts a file's words, and shows the same in every later batch", async () => {
  const sandbox = useSandbox();
  publish(sandbox.path("in/words.txt"), "a a b c d\nd h i j k\n\n");
  const run = (...flags) =>
    sandbox.spawn(["run", example("file-word-count"), "-p", "input=in", "--batch-interval", "50ms", ...flags]).exited;

  const first = await run("--batches", "3");
  const counts = ["(,1)", "(a,2)", "(b,1)", "(c,1)", "(d,2)", "(h,1)", "(i,1)", "(j,1)", "(k,1)"];
  const batches = printedBatches(first.stdout);
  expect(first).toMatchObject({ code: 0, stderr: "" });
  expect(batches.map(({ lines }) => lines.toSorted())).toEqual([counts, counts, counts]);
  expect(batches.map(({ time }) => time % 50)).toEqual([0, 0, 0]);

  publish(sandbox.path("in/more.txt"), "a k\n");
  const second = await run("--until-idle", "--executors", "3");
  expect(second.stderr).toContain('Resuming "file-word-count" after batch 3');
  const [resumed] = printedBatches(second.stdout);
  expect(resumed.time).toBeGreaterThan(batches[2].time);
  // The order is the same on three executors as on two, and after a restore.
  expect(resumed.lines).toEqual(batches[0].lines.map((line) => ({ "(a,2)": "(a,3)", "(k,1)": "(k,2)" })[line] ?? line));
});

it("counts the words of a book with a byte-order mark and CRLF", async () => {
  const cluster = await useCluster({ executors: 3 });
  const book = untidyBook();
  await cluster.millrace(
    "submit",
    example("file-word-count"),
    "-p",
    `input=${publish(cluster.path("book.txt"), book.text)}`,
    "-p",
    "separator=\\s+",
    "--batch-interval",
    "500ms",
  );
  await cluster.jobReaches("file-word-count", (job) => job.records === book.lines);

  const counts = new Map(await cluster.exportState("file-word-count", "counts"));
  counts.delete("");
  expect([...counts.values()].reduce((a, b) => a + b)).toBe(book.words);
  expect(Object.fromEntries(counts)).toEqual(Object.fromEntries(book.countsByWord));
});
