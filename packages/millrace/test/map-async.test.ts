import { setImmediate } from "node:timers/promises";
import { expect, it } from "vitest";
import { bothWays, range } from "./both-ways.js";

async function turns(count: number): Promise<void> {
  for (let turn = 0; turn < count; turn++) await setImmediate();
}

bothWays("mapAsync", (run) => {
  it.each([
    [1, 1],
    [4, 4],
    [undefined, 16],
  ])("with a concurrency of %s keeps order, and has at most %d calls in flight", async (concurrency, expected) => {
    let [inFlight, most] = [0, 0];
    const double = async (n: number) => {
      most = Math.max(most, ++inFlight);
      await turns(1 + ((n * 7) % 5));
      inFlight--;
      return n * 2;
    };
    const output = await run([range(30), []], (stream) => stream.union(stream).mapAsync(double, { concurrency }));
    expect(output).toEqual([[...range(30), ...range(30)].map((n) => n * 2), []]);
    expect(most).toBe(expected);
  });

  it("goes on with other records while one call is slow", async () => {
    let release = () => {};
    const lastHasRun = new Promise<void>((resolve) => (release = resolve));
    const call = async (n: number) => {
      if (n === 0) await lastHasRun;
      if (n === 9) release();
      return n;
    };
    const output = await run([range(10)], (stream) => stream.mapAsync(call, { concurrency: 2 }));
    expect(output).toEqual([range(10)]);
  });

  it("names the record that failed, starts no more, and lets the calls in flight end first", async () => {
    const ended: number[] = [];
    const call = async (n: number) => {
      if (n === 1) throw new Error("refused");
      await turns(3);
      ended.push(n);
    };
    const failed = run([range(100)], (stream) => stream.mapAsync(call, { concurrency: 3 }));
    await expect(failed).rejects.toThrow(
      /mapAsync at .*map-async.test.ts:\d+:\d+ failed on the record 1:\nError: refused/,
    );
    expect(ended).toEqual([0, 2]);
  });
});
