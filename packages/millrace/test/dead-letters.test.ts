import fc from "fast-check";
import { expect, it } from "vitest";
import { publish, useSandbox } from "../../../tests/support/fixtures.js";
import { SEED } from "../../codec/test/arbitraries.js";
import { listState, mapState, UnavailableError, valueState } from "../src/index.js";
import { runBatches } from "../src/testing.js";
import { bothWays, pairs, range, sorted } from "./both-ways.js";
import { ClusterRig } from "./cluster-rig.js";
import { Rig } from "./rig.js";

function unless(bad: number) {
  return (value: number) => {
    if (value === bad) throw new Error(`not ${bad}`);
    return value;
  };
}

bothWays("dead letters", (run) => {
  it("are all that the batch skipped, in the order of its steps", async () => {
    const build = (stream, ssc) => {
      const letters = ssc.deadLetters();
      const kept = stream
        .map(unless(1))
        .mapAsync(async (value) => unless(2)(value))
        .withEventTime((value) => (value === 3 ? NaN : value))
        .map((value) => ["a", value])
        .mapWithState((_, value) => unless(4)(value), { name: "seen" })
        .map((value) => ["b", value])
        .process({ onRecord: (_, value) => [unless(5)(value)] })
        .transform((rdd) => rdd.filter(unless(6)));
      return letters.union(kept);
    };
    expect(await run([[6, 5, 4, 3, 2, 1, 7], [], [8, 1]], build)).toEqual([
      [
        { operator: "map", record: 1, error: "not 1" },
        { operator: "mapAsync", record: 2, error: "not 2" },
        { operator: "withEventTime-1", record: 3, error: expect.stringContaining("but got NaN") },
        { operator: "seen", record: ["a", 4], error: "not 4" },
        { operator: "process-1", record: ["b", 5], error: "not 5" },
        { operator: "filter", record: 6, error: "not 6" },
        7,
      ],
      [],
      [{ operator: "map", record: 1, error: "not 1" }, 8],
    ]);
  });

  it("can be counted, windowed and kept in state, beside a window whose records fail", async () => {
    const build = (stream, ssc) => {
      stream
        .map(unless(1))
        .window(2000, 2000)
        .map(unless(2))
        .foreachPartition(() => {});
      return ssc
        .deadLetters()
        .map(({ record }) => [record, 1])
        .reduceByKeyAndWindow((a, b) => a + b, 2000)
        .updateStateByKey((counts, sum = 0) => sum + (counts[0] ?? 0));
    };
    expect(sorted(await run([[1, 1, 2], [2], [], []], build, { batchInterval: 1000 })).at(-1)).toEqual([
      [1, 4],
      [2, 4],
    ]);
  });

  it("have a key's state if its timeout fails, and a timer's time", async () => {
    const fail = () => unless(0)(0);
    const build = (stream, ssc) => {
      stream
        .mapWithState((_, value, state) => (state.isTimingOut() ? fail() : state.update([value])), { timeout: 500 })
        .foreachPartition(() => {});
      stream.process({ onRecord: (_, __, { setTimer }) => setTimer(2000), onTimer: fail }).foreachPartition(() => {});
      return ssc.deadLetters().map(({ record }) => record);
    };
    expect(await run(pairs("a1", "", ""), build)).toEqual([
      [],
      [
        { key: "a", state: [1] },
        { key: "a", timer: 2000 },
      ],
      [],
    ]);
  });

  it("leave the timeout of a key that the failed call removed", async () => {
    const map = (key, value, state) => {
      if (state.isTimingOut()) return `${key} timed out with ${state.get()}`;
      if (value === 2) unless(2)((state.remove(), value));
      state.update(value);
      state.setTimeout(1500);
      return undefined;
    };
    const output = await run(pairs("a1", "a2", "", ""), (stream) => stream.mapWithState(map), {
      onRecordError: "skip",
    });
    expect(output).toEqual([[], [], ["a timed out with 1"], []]);
  });
});

it("a skipped record leaves state as if it had never come, on any cluster and through a failed attempt", async () => {
  // Whether a record fails depends on the state, and it fails only after it has changed that.
  const isBad = (value, seen) => (value + seen) % 4 === 0;
  const withObject = (key, value, state) => {
    const list = state.getOption() ?? [];
    const seen = list.length;
    list.push(value.number);
    state.update(list);
    if (value.number % 7 === 0) state.remove();
    if (isBad(value.number++, seen)) throw new Error("bad");
    return `${key} ${list.join()}`;
  };
  const state = { last: valueState(), items: listState(), seen: mapState() };
  function* onRecord(key, value, { state: { last, items, seen }, setTimer }) {
    const count = items.length;
    if (last.get()) last.get().number = value.number;
    else last.set({ ...value });
    items.append(value.number);
    seen.set(value.number, true);
    yield `${key} ${[...items].join()}`;
    if (value.number % 7 === 0) for (const slot of [last, items, seen]) slot.clear();
    if (!isBad(value.number++, count)) return;
    setTimer(0);
    throw new Error("bad");
  }
  const anyBatches = fc.array(fc.array(fc.tuple(fc.nat(2), fc.nat(20)), { maxLength: 25, size: "max" }), {
    minLength: 2,
    maxLength: 4,
  });
  const property = fc.asyncProperty(anyBatches, async (batches) => {
    const lists = range(3).map(() => []);
    const expected = batches.map((batch) =>
      batch.map(([key, number]) => {
        if (isBad(number, lists[key].length)) return `dead ${key} ${number}`;
        const result = `${key} ${[...lists[key], number].join()}`;
        lists[key] = number % 7 === 0 ? [] : [...lists[key], number];
        return result;
      }),
    );
    const run = async (executors, operator) => {
      const output = [];
      let failures = executors - 1;
      await new ClusterRig({ partitions: 3 }).run(batches.length, executors, (ssc) => {
        operator(ssc.queueStream(batches).mapValues((number) => ({ number })))
          .union(ssc.deadLetters().map(({ record }) => `dead ${record[0]} ${record[1].number}`))
          .foreachRDD(async (rdd, { id }) => {
            output[id - 1] = await rdd.collect();
            if (id === 2 && failures-- > 0) throw new Error("once more");
          });
      });
      return output;
    };
    const process = (stream) => stream.process({ state, onRecord, onTimer: () => ["a timer"] });
    for (const operator of [(stream) => stream.mapWithState(withObject), process]) {
      const output = await run(1, operator);
      expect(sorted(output)).toEqual(sorted(expected));
      expect(await run(3, operator)).toEqual(output);
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: 25 });
});

it("has the file and the line of input that a source cannot read", async () => {
  const file = publish(useSandbox().path("in/a.txt"), Buffer.from("good\nb\xffd\n", "latin1"));
  const rig = new Rig();
  const job = (ssc) => ssc.textFileStream(file).union(ssc.deadLetters());
  expect((await rig.run(2, job)).flatMap(([, records]) => records)).toEqual([
    "good",
    { operator: "textFileStream-1", record: "b\ufffdd", error: expect.stringContaining("utf-8"), file, line: 2 },
  ]);
  expect(rig.summaries.map(({ skipped }) => skipped)).toEqual([1, 0]);
});

it("gives a record that cannot be stored as text", async () => {
  const build = (stream, ssc) => (
    stream
      .map(() => new URLSearchParams("a=1"))
      .map(JSON.parse)
      .foreachPartition(() => {}),
    ssc.deadLetters()
  );
  expect(await runBatches([[1]], build)).toMatchObject([[{ record: "URLSearchParams { 'a' => '1' }" }]]);
});

it.each([
  ["in the same stage", (letters) => letters],
  ["in a later stage", (letters) => letters.repartition(2)],
])("fails the job when a step that handles them throws %s, so that none is lost", async (_, move) => {
  const build = (stream, ssc) =>
    stream.map(unless(1)).union(move(ssc.deadLetters()).map(({ record }) => unless(1)(record)));
  await expect(runBatches([[1]], build)).rejects.toThrow(/map at .* failed on the record \{ operator: 'map'/);
});

it("refuses dead letters that nothing reads", async () => {
  await expect(runBatches([[1]], (stream, ssc) => (ssc.deadLetters(), stream))).rejects.toThrow(
    /nothing reads the dead/,
  );
});

it("waits for a service that is away, and does not skip its records", async () => {
  let away = 2;
  const lookUp = async (value) => {
    if (away-- > 0) throw new UnavailableError("The API is down.");
    return value;
  };
  const job = (ssc) =>
    ssc
      .queueStream([[1]])
      .mapAsync(lookUp)
      .union(ssc.deadLetters());
  expect((await new Rig().run(1, job))[0][1]).toEqual([1]);
});
