import { once } from "node:events";
import { createServer } from "node:net";
import { expect, it, onTestFinished } from "vitest";
import { example, printedBatches, useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";

const COUNTS = ["(a,2)", "(b,1)", "(c,1)", "(d,1)"];

/** Sends one line to the example, and stops it once the batches since that line's pass `enough`. */
async function run(params, enough) {
  const server = createServer((socket) => socket.on("error", () => {}).write("a b c d a\n")).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const flags = [`port=${server.address().port}`, ...params].flatMap((param) => ["--param", param]);
  const job = useSandbox().spawn(["run", example("socket-word-count"), "--batch-interval", "100ms", ...flags]);
  const batches = () => {
    const printed = printedBatches(job.stdout);
    const first = printed.findIndex(({ lines }) => lines.length > 0);
    return (first < 0 ? [] : printed.slice(first)).map(({ time, lines }) => ({
      time,
      lines: lines.toSorted(),
      calls: [...job.stdout.matchAll(new RegExp(`^${time}: update of (.*)$`, "gm"))].map(([, call]) => call).sort(),
    }));
  };
  await until("there are enough batches", () => enough(batches()));
  job.signal("SIGINT");
  expect((await job.exited).code).toBe(0);
  return batches();
}

it("calls the function for all four keys, with no values, in an empty batch", async () => {
  const [first, second] = await run([], (batches) => batches.length >= 2);
  expect(first).toMatchObject({
    lines: COUNTS,
    calls: ["a with 2 values", "b with 1 values", "c with 1 values", "d with 1 values"],
  });
  expect(second).toMatchObject({
    lines: COUNTS,
    calls: ["a with 0 values", "b with 0 values", "c with 0 values", "d with 0 values"],
  });
});

it("makes no call in an empty batch with skipIdle", async () => {
  const [first, second] = await run(["skipIdle=true"], (batches) => batches.length >= 2);
  expect(first.calls).toHaveLength(4);
  expect(second).toMatchObject({ lines: COUNTS, calls: [] });
});

it("forgets the words in the first batch that is past their ttl", async () => {
  const batches = await run(["ttl=300"], (seen) => seen.some(({ lines }) => lines.length === 0));
  expect(batches.map(({ lines }) => lines)).toEqual(
    batches.map(({ time }) => (time - batches[0].time > 300 ? [] : COUNTS)),
  );
});
