import { expect, it } from "vitest";
import type { DStream, State, StreamingContext } from "../src/index.js";
import { bothWays, pairs, total } from "./both-ways.js";
import { Rig } from "./rig.js";

class Basket {
  items: number[] = [];

  add(items: number[]): this {
    this.items.push(...items);
    return this;
  }
}

const baskets = (stream: DStream<[string, number]>) =>
  stream.updateStateByKey<Basket>((items, basket = new Basket()) => basket.add(items)).values();

bothWays("keys and values", (run) => {
  it("compares keys by value", async () => {
    const distinct = () => [1, "1", 1n, 0, NaN, null, true, new Date(1), Buffer.of(1), [1, [2]], { a: 1, b: 2 }];
    const equal = [-0, { b: 2, a: 1 }];
    const output = await run<{} | null, [unknown, number]>([distinct(), [...distinct(), ...equal]], (stream) =>
      stream.countByValue().updateStateByKey(total),
    );
    expect(output[1]).toHaveLength(distinct().length);
    expect(output[1]!.filter(([, count]) => count !== 2)).toEqual(
      expect.arrayContaining([
        [0, 3],
        [{ a: 1, b: 2 }, 3],
      ]),
    );
  });

  it("brings a value back exactly through a shuffle, a window and state", async () => {
    const value = () => ({
      numbers: [-0, NaN, 2n ** 70n, new Float32Array([1.5])],
      absent: [undefined, null],
      text: "\ud800",
      nested: new Map<unknown, unknown>([[{ id: 1 }, new Set([new Date(5), new Basket().add([1])])]]),
    });
    const output = await run([[1], [], []], (stream, ssc) => {
      ssc.registerClass("Basket", Basket);
      const late = stream.map((key) => [key, value()]).window(2000);
      return late.updateStateByKey(([arrived], kept) => arrived ?? kept).values();
    });
    expect(output).toStrictEqual([[value()], [value()], [value()]]);
  });

  it("keeps the methods of a registered class", async () => {
    const output = await run(
      pairs("a1", "a2"),
      (stream, ssc) => (ssc.registerClass("Basket", Basket), baskets(stream)),
    );
    expect(output[1]).toStrictEqual([new Basket().add([1, 2])]);
  });

  const cycle: unknown[] = [];
  cycle.push(cycle);
  const keepers = Object.entries<(stream: DStream<[string, unknown]>) => DStream<unknown>>({
    groupByKey: (stream) => stream.groupByKey(),
    reduceByKey: (stream) => stream.union(stream).reduceByKey((a) => a),
    window: (stream) => stream.window(2000).count(),
  });

  it.each<[string, unknown, string]>([
    ["a function", { f: () => 1 }, "a function. Keep only data"],
    ["a promise", [Promise.resolve()], "a promise. Await it first, with mapAsync"],
    ["a cycle", cycle, "contains itself"],
    ["an unregistered instance", new Basket(), "an instance of Basket.*ssc.registerClass"],
  ])("refuses %s in its first batch, with the operator, the key and the cure", async (_, value, cure) => {
    const message = (operator: string) => new RegExp(`^${operator} at .*values.test.ts:\\d+.*'user-7'.*${cure}`);
    const input: [string, number][][] = [[["user-7", 1]]];
    await expect(run(input, (stream) => stream.updateStateByKey(() => value))).rejects.toThrow(
      message("updateStateByKey"),
    );
    await expect(
      run(input, (stream) => stream.mapWithState((_, __, state: State<unknown>) => state.update(value))),
    ).rejects.toThrow(message("mapWithState"));
    await expect(
      run(input, (stream) => stream.updateStateByKey<unknown>(() => 1, { initialState: [["user-7", value]] })),
    ).rejects.toThrow(message("updateStateByKey"));
    for (const [operator, keep] of keepers) {
      const failed = run(input, (stream) => keep(stream.mapValues(() => value)), { onRecordError: "skip" });
      await expect(failed).rejects.toThrow(message(operator));
    }
  });

  it.each([[undefined], [new Map()], [new Basket()]])("refuses %o as a key", async (key) => {
    await expect(run([[key]], (stream) => stream.countByValue())).rejects.toThrow(
      /^countByValue at .*cannot be stored or sent/,
    );
  });
});

it("says which class a checkpoint needs, and loses nothing meanwhile", async () => {
  const rig = new Rig();
  const job = (name: string) => (ssc: StreamingContext) => {
    ssc.registerClass(name, Basket);
    return baskets(ssc.queueStream(pairs("a1", "a2")));
  };
  await rig.run(1, job("Basket"));
  await expect(rig.run(1, job("Cart"))).rejects.toThrow(/Add ssc.registerClass\("Basket"/);
  expect((await rig.run(1, job("Basket")))[0]![1]).toEqual([{ items: [1, 2] }]);
});
