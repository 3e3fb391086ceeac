import { expect, it } from "vitest";
import type { StreamingContext } from "../src/index.js";
import { bothWays } from "./both-ways.js";
import { Rig } from "./rig.js";

bothWays("ssc.variable", (run) => {
  it("carries a value, replaced or changed in place, from batch to batch and from output to output", async () => {
    const seen: unknown[] = [];
    const initial: string[] = [];
    await run([["a"], [], ["b", "c"]], (stream, ssc) => {
      const count = ssc.variable("count", 0);
      const words = ssc.variable("words", initial);
      stream.foreachRDD(async (rdd) => {
        count.value += await rdd.count();
        words.value.push(...(await rdd.collect()));
      });
      stream.foreachRDD(() => seen.push(`${count.value} ${words.value.join("")}`));
      return stream;
    });
    expect(seen).toEqual(["1 a", "1 a", "3 abc"]);
    expect(initial).toEqual([]);
  });

  it("cannot be used in a function that runs on executors", async () => {
    const failed = run([[1]], (stream, ssc) => {
      const count = ssc.variable("count", 0);
      return stream.map(() => count.value++);
    });
    await expect(failed).rejects.toThrow(/"count" lives on the driver.*foreachRDD/);
  });

  it("refuses a value that cannot be stored", async () => {
    const failed = run([[1]], (stream, ssc) => {
      const cell = ssc.variable<unknown>("cell", 0);
      stream.foreachRDD(() => (cell.value = () => 1));
      return stream;
    });
    await expect(failed).rejects.toThrow(/variable at .*variables.test.ts.*"cell".*a function/);
  });
});

it("rolls a variable back with a failed try, and with a failed job", async () => {
  const seen: string[] = [];
  const job = (fails: (id: number) => boolean) => (ssc: StreamingContext) => {
    const ids = ssc.variable<number[]>("ids", []);
    ssc.queueStream([]).foreachRDD((_, { id }) => {
      ids.value.push(id);
      seen.push(ids.value.join(""));
      if (fails(id)) throw new Error("no");
    });
  };
  const rig = new Rig();
  const [broken, fixed] = [job((id) => id === 2), job(() => false)];
  await expect(rig.run(3, broken)).rejects.toThrow(/foreachRDD at .*failed/);
  await rig.run(2, fixed);
  expect(seen).toEqual(["1", "12", "12", "12", "12", "123"]);
});
