import { expect, it } from "vitest";
import { StateSpec, type State } from "../src/index.js";
import { bothWays, pairs, sorted } from "./both-ways.js";

function runningSum(key: string, value: number | undefined, state: State<number>): string {
  if (state.isTimingOut()) return `${key} ends at ${state.get()}`;
  state.update((state.getOption() ?? 0) + value!);
  return `${key}=${state.get()}`;
}

bothWays("mapWithState", (run) => {
  it("runs once for each record, sees earlier changes, and leaves idle keys alone", async () => {
    const output = await run(pairs("a1 a2 b5", "", "a4"), (stream) => stream.mapWithState(runningSum));
    expect(sorted(output)).toEqual([["a=1", "a=3", "b=5"], [], ["a=7"]]);
  });

  it("emits nothing for undefined, but emits null", async () => {
    const output = await run(pairs("a0 a1 a2"), (stream) => stream.mapWithState((_, i) => [undefined, null, 0][i!]));
    expect(output).toEqual([[null, 0]]);
  });

  it("times a key out in the first batch where it has been idle for longer than the timeout", async () => {
    const output = await run(pairs("a1 b1", "", "b1", "", "a5", "", ""), (stream) =>
      stream.mapWithState(runningSum, { timeout: 2000 }),
    );
    expect(sorted(output)).toEqual([["a=1", "b=1"], [], ["b=2"], ["a ends at 1"], ["a=5"], ["b ends at 2"], []]);
  });

  it("gives the timeout call no value, and lets a record that changes nothing put it off", async () => {
    const output = await run(pairs("a1", "a2", "", ""), (stream) =>
      stream.mapWithState(
        (_, value, state: State<number>) => {
          if (!state.exists()) state.update(value!);
          return [state.time, value, state.get(), state.isTimingOut()];
        },
        { timeout: 1000 },
      ),
    );
    expect(output).toEqual([[[1000, 1, 1, false]], [[2000, 2, 1, false]], [], [[4000, undefined, 1, true]]]);
  });

  it("applies a batch's records before its timeouts", async () => {
    const output = await run(pairs("a1", "", "a1"), (stream) => stream.mapWithState(runningSum, { timeout: 1000 }));
    expect(output).toEqual([["a=1"], [], ["a=2"]]);
  });

  /** A positive value sets the key's own timeout in seconds, 0 leaves it, and a negative one removes the state. */
  const ownTimeouts = (key: string, value: number | undefined, state: State<true>) => {
    if (value === undefined) return key;
    if (value < 0) return void state.remove();
    state.update(true);
    if (value > 0) state.setTimeout(value * 1000);
    return undefined;
  };

  it("lets setTimeout shorten, lengthen or lift one key's timeout", async () => {
    const output = await run(
      pairs("a1 b0 c4 dInfinity"),
      (stream) => stream.mapWithState(ownTimeouts, { timeout: 2000 }),
      { batches: 7 },
    );
    expect(output).toEqual([[], [], ["a"], ["b"], [], ["c"], []]);
  });

  it("keeps a key's own timeout until its state is removed, with none set on the operator", async () => {
    const output = await run(pairs("a1 b1 c9 d0", "a0 b-1 b0 c1"), (stream) => stream.mapWithState(ownTimeouts), {
      batches: 5,
    });
    expect(sorted(output)).toEqual([[], [], [], ["a", "c"], []]);
  });

  it("stamps the initial state with the first batch, and makes no call for it", async () => {
    const options = { initialState: pairs("a10 z7")[0]!, timeout: 1000 };
    const results = await run(pairs("a1", "a1", ""), (stream) => stream.mapWithState(runningSum, options));
    expect(results).toEqual([["a=11"], ["a=12"], ["z ends at 7"]]);
    const snapshots = await run(pairs("a1", "a1", ""), (stream) =>
      stream.mapWithState(runningSum, options).stateSnapshots(),
    );
    expect(sorted(snapshots)).toEqual(pairs("a11 z7", "a12 z7", "a12"));
  });

  it("shows in changes() a batch's net effect", async () => {
    const output = await run(pairs("a1 b1 c1 c0 d0", "a2 a1 b0 b5", "a0", "", ""), (stream) =>
      stream
        .mapWithState(
          (_, value, state: State<number>) => {
            if (value === 0) state.remove();
            else if (value) state.update(value);
          },
          { timeout: 2000 },
        )
        .changes(),
    );
    expect(output.map(Object.fromEntries)).toStrictEqual([
      { a: 1, b: 1 },
      { b: 5 },
      { a: undefined },
      {},
      { b: undefined },
    ]);
  });

  it("saves an object that is changed in place, and gathers results before anything reads them", async () => {
    const output = await run(pairs("a1 a2", "a3"), (stream) =>
      stream
        .mapWithState((_, value, state: State<Set<number>>) => {
          if (!state.exists()) state.update(new Set());
          return state.get().add(value!);
        })
        .map((seen) => [...seen].join()),
    );
    expect(output).toEqual([["1,2", "1,2"], ["1,2,3"]]);
  });

  it("feeds its results, its snapshots and a second operator at once", async () => {
    const output = await run(pairs("a1 a1", "b1"), (stream) => {
      const first = stream.mapWithState(runningSum);
      const second = first.stateSnapshots().mapWithState(runningSum);
      return first.union(second.map((text) => `again ${text}`));
    });
    expect(sorted(output)).toEqual([
      ["a=1", "a=2", "again a=2"],
      ["again a=4", "again b=1", "b=1"],
    ]);
  });

  it("takes a StateSpec", async () => {
    const spec = StateSpec.function(runningSum).timeout(1000).initialState(pairs("a10")[0]!).name("sums");
    const output = await run(pairs("a1", "", ""), (stream) => stream.mapWithState(spec));
    expect(output).toEqual([["a=11"], [], ["a ends at 11"]]);
    await expect(
      run(pairs("a1"), (stream) => stream.mapWithState(spec).union(stream.mapWithState(spec))),
    ).rejects.toThrow(/the name "sums" is taken/);
  });
});

bothWays("State", (run) => {
  const call = (use: (state: State<number>) => unknown) =>
    run(pairs("a1"), (stream) => stream.mapWithState((_, __, state: State<number>) => use(state)));

  it("allows removing absent state, and removing after an update", async () => {
    expect(await call((state) => (state.remove(), state.exists()))).toEqual([[false]]);
    expect(await call((state) => (state.update(1), state.remove(), [state.getOption()]))).toEqual([[[undefined]]]);
  });

  it("prints as Spark's does", async () => {
    const text = (state: unknown) => String(state);
    expect(await call((state) => [text(state), (state.update(4), text(state))])).toEqual([[["<state not set>", "4"]]]);
  });

  it.each<[string, (state: State<number>) => unknown, RegExp]>([
    ["get without state", (state) => state.get(), /no state.*getOption/],
    ["update after remove", (state) => (state.remove(), state.update(1)), /update\(\).*after state.remove/],
    ["remove after remove", (state) => (state.remove(), state.remove()), /remove\(\).*after state.remove/],
    ["update with undefined", (state) => state.update(undefined!), /call state.remove/],
    ["a timeout of 0", (state) => state.setTimeout(0), /positive number/],
    ["a timeout of NaN", (state) => state.setTimeout(NaN), /positive number/],
  ])("refuses %s, and names the record", async (_, use, message) => {
    const failed = call(use);
    await expect(failed).rejects.toThrow(message);
    await expect(failed).rejects.toThrow(/mapWithState at .*map-with-state.test.ts:\d+.* the record \[ 'a', 1 \]/);
  });

  it.each(["update", "remove", "setTimeout"] as const)("refuses %s while timing out", async (method) => {
    const failed = run(pairs("a1", "", ""), (stream) =>
      stream.mapWithState((_, value, state: State<number>) => (value ? state.update(1) : state[method](1)), {
        timeout: 1000,
      }),
    );
    await expect(failed).rejects.toThrow(/the timeout of the key 'a'[^]*while timing out/);
  });

  it("refuses to be used once its function has returned", async () => {
    const failed = run(pairs("a1"), (stream) =>
      stream.mapWithState((_, __, state: State<number>) => state).map((state) => state.getOption()),
    );
    await expect(failed).rejects.toThrow(/after the mapWithState function has returned/);
  });

  it("has no member beyond its interface", async () => {
    const output = await call((state) => [state, Object.getPrototypeOf(state)].flatMap(Object.getOwnPropertyNames));
    expect(output).toEqual([
      ["time constructor exists get getOption update remove isTimingOut setTimeout toString".split(" ")],
    ]);
  });
});
