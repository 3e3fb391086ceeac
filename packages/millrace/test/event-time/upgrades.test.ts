import { getState } from "@millrace/driver";
import { describe, expect, it, vi } from "vitest";
import { listState, mapState, session, sliding, tumbling, valueState } from "../../src/index.js";
import { add, sorted, total } from "../both-ways.js";
import { Rig } from "../rig.js";
import { events, shown, timed } from "./timed.js";

const input = (ssc) => timed(ssc.queueStream(events("a1@1 b2@2 a3@12", "b4@15 c5@16", "a6@3 a7@19", "z0@40")));
const sums =
  (spec, options = {}) =>
  (ssc) =>
    shown(
      input(ssc)
        .windowBy(spec, { name: "sums", ...options })
        .reduce(add),
    );
const rest = async (rig: Rig, job) => sorted((await rig.run(2, job)).map(([, records]) => records));
const contents = async ({ store }: Rig) => ({ ...(await store.read("rig")), revision: "" });
const REST = [["late a6"], ["a[10,20)=10", "b[10,20)=4", "c[10,20)=5"]];

async function after(job): Promise<Rig> {
  const rig = new Rig({ partitions: 2 });
  await rig.run(2, job);
  return rig;
}

it.each([1, 7])("keeps open windows and the watermark through a change to %i partitions", async (partitions) => {
  const rig = await after(sums(tumbling(10)));
  expect(await rest(rig.submit({ partitions }), sums(tumbling(10)))).toEqual(REST);
});

it("renames windows with their watermark, and drops them with it", async () => {
  const renamed = (await after(sums(tumbling(10)))).submit({}, { renames: [["sums", "totals"]] });
  expect(await rest(renamed, sums(tumbling(10), { name: "totals" }))).toEqual(REST);
  expect((await renamed.store.read("rig")).fields.has("watermark/sums")).toBe(false);
  const dropped = (await after(sums(tumbling(10)))).submit({}, { drops: ["sums"] });
  expect(await rest(dropped, sums(tumbling(5)))).toEqual([["late a6"], ["a[15,20)=7"]]);
});

describe.each([
  ["when submitted", (rig: Rig) => rig.submit()],
  ["inside a program", (rig: Rig) => rig],
])("%s", (_, upgrade) => {
  it.each([
    ["another size", sums(tumbling(20)), "tumbling(20).reduce"],
    ["an offset", sums(tumbling(10, { offset: 1 })), "offset"],
    ["a slide", sums(sliding(10, 5)), "sliding(10, 5)"],
    ["sessions", sums(session(10)), "session(10)"],
    ["another lateness", sums(tumbling(10), { allowedLateness: 5 }), "allowedLateness 5"],
    ["another aggregate", (ssc) => input(ssc).windowBy(tumbling(10), { name: "sums" }).count(), ".count"],
    ["plain state", (ssc) => input(ssc).updateStateByKey(total, { name: "sums" }), "to "],
  ])("a window that changes to %s is refused, and nothing changes", async (_, job, mention) => {
    const rig = await after(sums(tumbling(10)));
    const before = await contents(rig);
    const error = await upgrade(rig)
      .run(1, job)
      .catch((thrown) => thrown);
    expect(error.message).toContain("changed from tumbling(10).reduce to ");
    expect(error.message).toContain(mention);
    expect(await contents(rig)).toEqual(before);
    expect(await rest(upgrade(rig), sums(tumbling(10)))).toEqual(REST);
  });

  it("plain state cannot become a window", async () => {
    const rig = await after((ssc) => input(ssc).updateStateByKey(total, { name: "sums" }));
    await expect(upgrade(rig).run(1, sums(tumbling(10)))).rejects.toThrow(/to tumbling\(10\).reduce, which cannot use/);
  });

  const carts = (options) => (ssc) => input(ssc).process({ name: "carts", onRecord() {}, ...options });
  const first = carts({
    state: { items: listState(), last: valueState() },
    onRecord(_, value, { state, setTimer }) {
      state.items.append(value);
      state.last.set(value);
      setTimer(30);
    },
    onTimer() {},
  });

  it("process may gain a slot", async () => {
    const state = { items: listState(), last: valueState(), seen: mapState() };
    const onTimer = (key, { state }) => [[key, [...state.items], state.seen.size]];
    expect((await rest(upgrade(await after(first)), carts({ state, onTimer })))[1]).toEqual([
      ["a", [1, 3], 0],
      ["b", [2, 4], 0],
      ["c", [5], 0],
    ]);
  });

  it.each([
    [{ state: { last: valueState() } }, /has the list slot "items", which the code no longer has. Put it back/],
    [{ state: { last: valueState(), items: mapState() }, version: 2, migrate() {} }, /"items", which is now a map/],
    [{ state: { last: valueState(), items: listState() }, version: 2 }, /Give the operator a migrate function/],
    [{ version: 2, migrate: () => ({ last: 1 }) }, /must change the slots in place/],
    [{ version: 2, migrate: async () => {} }, /async|promise/i],
    [{ state: { last: valueState() }, version: 2, migrate: ({ last }) => last.set(() => {}) }, /holds a function/],
  ])("process refuses a misfit (%#), and nothing changes", async (options, message) => {
    const rig = await after(first);
    const before = await contents(rig);
    await expect(upgrade(rig).run(1, carts(options))).rejects.toThrow(message);
    expect(await contents(rig)).toEqual(before);
  });

  it("migrate gets each key's slots once, with those that are then deleted, and timers stay", async () => {
    const rig = await after(first);
    const migrate = vi.fn(({ items, last, byValue }, { key }) => {
      for (const item of items) byValue.set(item, key);
      last.set(last.get() * 10);
    });
    const state = { last: valueState(), byValue: mapState() };
    const onTimer = (key, { state }) => [[key, state.last.get(), [...state.byValue].join(" ")]];
    await upgrade(rig).run(1, carts({ state, onTimer, version: 2, migrate }));
    expect(Object.keys((await getState(rig, "rig", "carts", "a")).value.state)).toEqual(["byValue", "last"]);
    expect(
      sorted((await rig.run(1, carts({ state, onTimer, version: 2, migrate }))).map(([, batch]) => batch)),
    ).toEqual([
      [
        ["a", 30, "1,a 3,a"],
        ["b", 40, "2,b 4,b"],
        ["c", 50, "5,c"],
      ],
    ]);
    expect(sorted([migrate.mock.calls.map(([, context]) => context)])[0]).toEqual(
      ["a", "b", "c"].map((key) => ({ key, from: 1 })),
    );
  });
});
