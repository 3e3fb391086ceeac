import { expect, it } from "vitest";
import { listState, mapState, tumbling, valueState } from "../../src/index.js";
import { bothWays, pairs, sorted } from "../both-ways.js";
import { events, shown, timed } from "./timed.js";

bothWays("process", (run) => {
  it("keeps a value, a list and a map for each key", async () => {
    const build = (stream) =>
      stream.process({
        state: { total: valueState(), items: listState(), seen: mapState() },
        onRecord(key, value, { state: { total, items, seen } }) {
          if (value === 0) return void [total, items, seen].forEach((slot) => slot.clear());
          total.set((total.get() ?? 0) + value);
          items.append(value);
          seen.set([value], (seen.get([value]) ?? 0) + 1);
          return [`${key} ${total.get()} ${items.length}:${[...items]} ${seen.size}:${[...seen].join(";")}`];
        },
      });
    expect(sorted(await run(pairs("a2 b5", "a1 a2", "a0 a3", "b1"), build))).toEqual([
      ["a 2 1:2 1:2,1", "b 5 1:5 1:5,1"],
      ["a 3 2:2,1 2:2,1;1,1", "a 5 3:2,1,2 2:2,2;1,1"],
      ["a 3 1:3 1:3,1"],
      ["b 6 2:5,1 2:5,1;1,1"],
    ]);
  });

  it.each([[pairs("a1 a2 a3 a1 a1")], [pairs("a1", "a2", "a3", "a1", "a1")]])(
    "orders a map as a Map does",
    async (input) => {
      const build = (stream) =>
        stream.process({
          state: { seen: mapState() },
          onRecord(_, value, { state: { seen } }) {
            if (!seen.delete(value)) seen.set(value, undefined);
            return [[seen.has(value), ...[...seen].map(([key]) => key)]];
          },
        });
      expect((await run(input, build)).flat().slice(-2)).toEqual([
        [false, 2, 3],
        [true, 2, 3, 1],
      ]);
    },
  );

  it("saves an object that is changed in place, without changing a result that holds it", async () => {
    const build = (stream) =>
      stream.process({
        state: { cart: valueState() },
        *onRecord(_, value, { state: { cart } }) {
          if (!cart.get()) cart.set({ total: 0 });
          cart.get().total += value;
          yield cart.get();
        },
      });
    expect(await run(pairs("a1 a2", "a4"), build)).toEqual([[{ total: 1 }, { total: 3 }], [{ total: 7 }]]);
  });

  const alarms = (ordered = false) => ({
    ordered,
    onRecord(key, value, { time, setTimer, clearTimer }) {
      if (value === 0) clearTimer(10);
      else setTimer(value);
      return ordered ? [`${key}${value}@${time}`] : undefined;
    },
    onTimer: (key, { time }) => [`${key} rings@${time}`],
  });

  it("fires each timer once, in time order, when the watermark has passed it", async () => {
    const input = events("a10@0 a5@0 a10@0 b10@0", "b0@5", "a99@10", "a99@11");
    expect(await run(input, (stream) => timed(stream).process(alarms()))).toEqual([
      [],
      [],
      ["a rings@5"],
      ["a rings@10"],
    ]);
  });

  it("puts ordered records among the timers, and a record before a timer of its time", async () => {
    const build = (stream) => {
      const results = timed(stream, { maxDelay: 5 }).process(alarms(true));
      return results.union(results.late().map(String));
    };
    expect(await run(events("a99@7 a7@6 a3@1", "a99@20 a4@1"), build)).toEqual([
      ["a3@1"],
      ["a rings@3", "a7@6", "a99@7", "a rings@7", "a,4"],
    ]);
  });

  const ticking = {
    onRecord: (_, value, { setTimer }) => setTimer(value),
    onTimer(key, { time, setTimer }) {
      setTimer(time + 10);
      return [`${key}@${time}`];
    },
  };

  it("fires a timer that onTimer sets in the same batch, if it is due", async () => {
    expect(await run(events("a5@26"), (stream) => timed(stream).process(ticking))).toEqual([["a@5", "a@15", "a@25"]]);
  });

  it("flushes just far enough for the last timer of any key", async () => {
    const output = await run(events("a5@0 b26@0"), (stream) => timed(stream).process(ticking), { flush: true });
    expect(sorted(output)).toEqual([[], ["a@15", "a@25", "a@5", "b@26"]]);
  });

  it("flushes the timers of the records that it releases", async () => {
    const output = await run(events("a50@1"), (stream) => timed(stream).process(alarms(true)), { flush: true });
    expect(output).toEqual([[], ["a50@1", "a rings@50"]]);
  });

  it("goes by batch time without event time", async () => {
    const build = (stream) =>
      stream.process({
        onRecord: (_, value, { time, setTimer }) => setTimer(time + value * 500),
        onTimer: (key, { time, watermark }) => [[key, time, watermark]],
      });
    expect(await run(pairs("a0 b2 c3", "", ""), build)).toEqual([
      [["a", 1000, 1000]],
      [["b", 2000, 2000]],
      [["c", 2500, 3000]],
    ]);
  });

  it("gives the results of a timer in the past that time, so they reach its window or are late", async () => {
    const build = (allowedLateness) => (stream) => {
      const results = timed(stream).process({ ...alarms(), onTimer: (key) => [[key, 1]] });
      return shown(results.windowBy(tumbling(10), { allowedLateness }).count());
    };
    expect(await run(events("b0@50", "a5@50"), build(0))).toEqual([[], ["late a1"]]);
    expect(await run(events("b0@50", "a5@50"), build(50))).toEqual([[], ["a[0,10)=1"]]);
  });
});
