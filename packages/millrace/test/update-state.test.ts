import { expect, it } from "vitest";
import { bothWays, pairs, sorted, total } from "./both-ways.js";
import { Rig } from "./rig.js";

bothWays("updateStateByKey", (run) => {
  it("emits the whole state in every batch", async () => {
    const output = await run(pairs("a1 b2 a3", "", "b1 c5"), (stream) => stream.updateStateByKey(total));
    expect(sorted(output)).toEqual(pairs("a4 b2", "a4 b2", "a4 b3 c5"));
  });

  it("calls every key once in a batch, with its values in source order, its key and the time", async () => {
    const output = await run(pairs("a3 b1 a1 a2", "b7"), (stream) =>
      stream.updateStateByKey<string>((values, log = "", { key, time }) => `${log}${key}@${time}[${values.join()}]`),
    );
    expect(sorted(output)[1]).toEqual([
      ["a", "a@1000[3,1,2]a@2000[]"],
      ["b", "b@1000[1]b@2000[7]"],
    ]);
  });

  it("deletes a key on undefined, and keeps null, 0 and false", async () => {
    const states = [undefined, null, 0, false];
    const output = await run(pairs("a1 b2 c3 d0", "", "a0"), (stream) =>
      stream.updateStateByKey<unknown>(([index], state) => (index === undefined ? state : states[index])),
    );
    expect(output.map(Object.fromEntries)).toStrictEqual([
      { a: null, b: 0, c: false },
      { a: null, b: 0, c: false },
      { b: 0, c: false },
    ]);
  });

  it("passes the initial state through the function, and takes it only once", async () => {
    const output = await run(pairs("a1", "b0", ""), (stream) =>
      stream.updateStateByKey<number>((values, sum) => (values[0] === 0 ? undefined : total(values, sum) + 100), {
        initialState: new Map(pairs("a10 b20")[0]),
      }),
    );
    expect(sorted(output)).toEqual(pairs("a111 b120", "a211", "a311"));
  });

  it("drops a key in the first batch where it has been idle for longer than the ttl", async () => {
    const output = await run(pairs("a1 b1", "", "b1", "", "a5", "", ""), (stream) =>
      stream.updateStateByKey(total, { ttl: 2000, initialState: [["z", 9]] }),
    );
    expect(sorted(output)).toEqual(pairs("a1 b1 z9", "a1 b1 z9", "a1 b2 z9", "b2", "a5 b2", "a5", "a5"));
  });

  it("does not count a change that an idle key's call makes as a record", async () => {
    const output = await run(pairs("a1", "", ""), (stream) =>
      stream.updateStateByKey<number>((_, calls = 0) => calls + 1, { ttl: 1000 }),
    );
    expect(output).toEqual(pairs("a1", "a2", ""));
  });

  it("calls only keys that have records with skipIdle, and still emits all", async () => {
    const output = await run(pairs("a1 b1", "a1", ""), (stream) =>
      stream.updateStateByKey<number>((_, calls = 0) => calls + 1, { skipIdle: true, initialState: [["z", 0]] }),
    );
    expect(sorted(output)).toEqual(pairs("a1 b1 z0", "a2 b1 z0", "a2 b1 z0"));
  });

  it("shows in changes() only what changed, with undefined for a removal or an expiry", async () => {
    const output = await run(pairs("a1 b1 c1", "a0 b2 c-1", "b1", ""), (stream) =>
      stream.updateStateByKey<number>((values, sum) => total(values, sum) || undefined, { ttl: 1000 }).changes(),
    );
    expect(output.map(Object.fromEntries)).toStrictEqual([
      { a: 1, b: 1, c: 1 },
      { b: 3, c: undefined },
      { b: 4 },
      { a: undefined },
    ]);
  });

  it("saves state that is changed in place, and leaves the initial state as it was", async () => {
    const initial: number[] = [0];
    const output = await run(pairs("a1", "a2", ""), (stream) =>
      stream.updateStateByKey<number[]>((values, seen = []) => (seen.push(...values), seen), {
        initialState: [["a", initial]],
      }),
    );
    expect(output.map((batch) => batch[0]![1].join())).toEqual(["0,1", "0,1,2", "0,1,2"]);
    expect(initial).toEqual([0]);
  });

  it("keeps state safe from a reader that changes what it emitted", async () => {
    const output = await run(pairs("a1", "a2"), (stream) =>
      stream.updateStateByKey<number[]>((values, seen = []) => [...seen, ...values]).map(([, seen]) => seen.splice(0)),
    );
    expect(output).toEqual([[[1]], [[1, 2]]]);
  });

  it("chains, and runs side by side", async () => {
    const output = await run(pairs("a1", "a2 b1", ""), (stream) => {
      const sumsOfSums = stream.updateStateByKey(total).updateStateByKey(total);
      const largest = stream.updateStateByKey<number>((values, most = 0) => Math.max(most, ...values));
      return sumsOfSums.join(largest).map(([key, both]) => `${key}:${both.join()}`);
    });
    expect(sorted(output)).toEqual([["a:1,1"], ["a:4,2", "b:1,1"], ["a:7,2", "b:2,1"]]);
  });

  it("runs at the slide of a window before it", async () => {
    const output = await run(pairs("a1", "a2", "a4", "a8", "a16"), (stream) =>
      stream.window(2000, 2000).updateStateByKey(total),
    );
    expect(output).toEqual(pairs("a3", "a15"));
  });
});

it("resumes named state in changed code, and gives a new operator its initial state", async () => {
  const rig = new Rig();
  const input = pairs("a1", "a2");
  await rig.run(1, (ssc) => ssc.queueStream(input).updateStateByKey(total, { name: "sums" }));
  const output = await rig.run(1, (ssc) => {
    const stream = ssc.queueStream(input).mapValues((value) => value * 10);
    const added = stream.updateStateByKey(total, { initialState: [["a", 500]] });
    return added.union(stream.updateStateByKey(total, { name: "sums", initialState: [["a", 500]] }));
  });
  expect(output).toEqual([[2000, pairs("a520 a21")[0]]]);
});

it("starts the clock of stored keys when changed code adds a ttl", async () => {
  const rig = new Rig();
  await rig.run(3, (ssc) => ssc.queueStream(pairs("a1")).updateStateByKey(total));
  const output = await rig.run(3, (ssc) => ssc.queueStream(pairs("a1")).updateStateByKey(total, { ttl: 1000 }));
  expect(output.map(([, records]) => records)).toEqual(pairs("a1", "a1", ""));
});

it("counts each record once when a batch fails after changing state, and runs again", async () => {
  let failures = 2;
  const output = await new Rig().run(3, (ssc) =>
    ssc
      .queueStream(pairs("a1", "a2", "a4"))
      .updateStateByKey<number[]>((values, seen = []) => (seen.push(...values), seen))
      .map(([, seen]) => {
        if (seen.length === 2 && failures-- > 0) throw new Error("not yet");
        return seen.join();
      }),
  );
  expect(output.map(([, records]) => records)).toEqual([["1"], ["1,2"], ["1,2,4"]]);
  expect(failures).toBe(-1);
});
