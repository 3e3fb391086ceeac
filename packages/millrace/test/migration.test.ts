import { buildGraph } from "@millrace/api";
import { stateVersions } from "@millrace/checkpoint";
import { describe, expect, it, vi } from "vitest";
import { defineJob, StateSpec, type State, type StreamingContext } from "../src/index.js";
import { pairs, range, sorted, total } from "./both-ways.js";
import { Rig } from "./rig.js";

const input = (ssc: StreamingContext) => ssc.queueStream(pairs("a1 b5", "a2", "a4", "a8", "a16"));
const contents = async ({ store }: Rig) => ({ ...(await store.read("rig")), revision: "" });
const next = async (rig: Rig, job) => sorted((await rig.run(1, job)).map(([, records]) => records))[0];

/** Running sums, in a state of which the options say the rest. */
const sums =
  (options = {}) =>
  (ssc: StreamingContext) =>
    input(ssc).updateStateByKey(total, { name: "sums", ...options });
const timesTen = { version: 2, migrate: (old: number) => old * 10 };

async function after(job, partitions = 2): Promise<Rig> {
  const rig = new Rig({ partitions });
  await rig.run(2, job);
  return rig;
}

describe.each([
  ["when submitted", (rig: Rig) => rig.submit()],
  ["inside a program", (rig: Rig) => rig],
])("a higher version, %s", (_, upgrade) => {
  it("gives a class its new field, once for each key", async () => {
    class Old {
      sum = 0;
    }
    class New {
      sum = 0;
      visits = 0;
      add(value: number): this {
        this.sum += value;
        this.visits++;
        return this;
      }
    }
    const rig = await after((ssc) => {
      ssc.registerClass("Account", Old);
      const update = (values, account = new Old()) => Object.assign(account, { sum: total(values, account.sum) });
      return input(ssc).updateStateByKey(update, { name: "accounts" });
    });
    const migrate = vi.fn((old: New) => Object.assign(old, { visits: 100 }));
    const job = (ssc) => {
      ssc.registerClass("Account", New);
      const visit = (_, value, state: State<New>) => void state.get().add(value);
      return input(ssc)
        .mapWithState(StateSpec.function(visit).name("accounts").version(2).migrate(migrate))
        .stateSnapshots()
        .map(([key, { sum, visits }]) => `${key} ${sum} ${visits}`);
    };
    expect(await next(upgrade(rig), job)).toEqual(["a 7 101", "b 5 100"]);
    expect(await next(upgrade(rig), job)).toEqual(["a 15 102", "b 5 100"]);
    expect(sorted([migrate.mock.calls.map((call: unknown[]) => call[1])])).toEqual([
      [
        { key: "a", from: 1 },
        { key: "b", from: 1 },
      ],
    ]);
    expect(migrate.mock.calls[0]![0]).toBeInstanceOf(New);
  });

  it.each<[string, object, RegExp]>([
    ["no migrate", { version: 3 }, /"sums" .* has version 2, and the code has version 3\. Give the operator a migrate/],
    ["a lower version", {}, /has version 2, and the code has version 1\. .* give the operator version 3/],
    [
      "a migrate that throws",
      { version: 3, migrate: (old, { key }) => (key === "b" ? old.no.such : old + 1) },
      /migrate of updateStateByKey at .*migration.test.ts.* failed on the key 'b':\nTypeError/,
    ],
    [
      "a state that cannot be stored",
      { version: 3, migrate: () => ({ f() {} }) },
      /migrate gave for the key '.', which cannot be stored/,
    ],
    ["a promise", { version: 3, migrate: () => Promise.resolve(1) }, /returned a promise/],
    ["a migrate that forgets to return", { version: 3, migrate() {} }, /would delete every key of the state "sums"/],
  ])("is refused with %s, and nothing changes", async (_, options, message) => {
    const rig = await after(sums({ version: 2 }), 8);
    const before = await contents(rig);
    await expect(next(upgrade(rig), sums(options))).rejects.toThrow(message);
    expect(await contents(rig)).toEqual(before);
    expect(await next(upgrade(rig), sums({ version: 2 }))).toEqual(pairs("a7 b5")[0]);
  });
});

it("tells migrate which version it skips from, and deletes a key for undefined", async () => {
  const rig = await after(sums({ version: 2 }));
  const migrate = (old, { key, from }) => (key === "b" ? undefined : old + 100 * from);
  expect(await next(rig, sums({ version: 5, migrate }))).toEqual([["a", 207]]);
});

it("does not migrate initial state, nor mind the version of a state without keys", async () => {
  const rig = await after((ssc) => input(ssc).updateStateByKey(() => undefined, { name: "sums", version: 7 }));
  expect(await next(rig, sums())).toEqual([["a", 4]]);
  expect(await next(new Rig(), sums({ ...timesTen, initialState: [["a", 1]] }))).toEqual(pairs("a2 b5")[0]);
});

it("keeps the order of keys, and each key's timeout", async () => {
  const keys = range(200).map((key): [number, number] => [key, 1]);
  // Keys 0 to 9 are deleted and come back, which puts them last.
  const history = [keys, keys.slice(0, 10).map(([key]) => [key, 0]), keys.slice(0, 30)];
  const run = async (upgraded: object) => {
    const job = (options) => (ssc) =>
      ssc
        .queueStream(history)
        .mapWithState(
          (key, value, state: State<unknown>) => {
            if (value === 0) state.remove();
            if (value !== 1) return;
            state.update(key);
            if (key % 7 === 0) state.setTimeout(6000);
          },
          { name: "keys", timeout: 4000, ...options },
        )
        .stateSnapshots()
        .keys();
    const rig = new Rig({ partitions: 3 });
    await rig.run(3, job({}));
    return (await rig.run(7, job(upgraded))).map(([, records]) => records);
  };
  const plain = await run({});
  expect(plain.map(({ length }) => length)).toEqual([200, 200, 54, 54, 5, 5, 0]);
  expect(await run({ version: 2, migrate: (old) => ({ old }) })).toEqual(plain);
});

it("happens in the one update that also renames, repartitions and records the code", async () => {
  const rig = await after(sums());
  const before = await contents(rig);
  const upgrade = () =>
    next(rig.submit({ partitions: 5 }, { renames: [["sums", "tens"]] }), sums({ ...timesTen, name: "tens" }));
  for (const method of ["getBlobs", "putBlobs", "update"] as const) {
    vi.spyOn(rig.store, method).mockRejectedValueOnce(new Error("crash"));
    await expect(upgrade()).rejects.toThrow("crash");
    expect(await contents(rig)).toEqual(before);
  }
  const update = vi.spyOn(rig.store, "update");
  update.mockClear();
  expect(await upgrade()).toEqual(pairs("a34 b50")[0]);
  const fields = update.mock.calls[0]![1].fields as Map<string, string>;
  expect([stateVersions(fields), fields.has("job")]).toEqual([new Map([["tens", 2]]), true]);

  // The version goes with the state to its next name.
  expect(await next(rig.submit({}, { renames: [["tens", "sums"]] }), sums(timesTen))).toEqual(pairs("a42 b50")[0]);
});

it("comes before a batch that has to run again", async () => {
  const rig = await after(sums());
  const failing = (ssc) => sums()(ssc).foreachRDD(() => Promise.reject(new Error("no")));
  await expect(rig.run(1, failing)).rejects.toThrow("no");
  expect(await next(rig.submit(), sums(timesTen))).toEqual(pairs("a34 b50")[0]);
});

it.each<[object, RegExp]>([
  [{ migrate: (old) => old }, /give a version too/],
  [{ version: 0 }, /version must be a whole number/],
  [{ version: "2" }, /version must be a whole number/],
  [{ version: 2, migrate: async (old) => old }, /the function is async/],
])("refuses the options %j", (options, message) => {
  const job = defineJob({ name: "job" }, (ssc) => sums(options)(ssc).print());
  expect(() => buildGraph(job, { params: {} })).toThrow(message);
});
