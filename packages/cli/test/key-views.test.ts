import { readShards } from "@millrace/checkpoint";
import { ValueCodec } from "@millrace/codec";
import { ABOUT_ITEM, getState, importState, readState } from "@millrace/driver";
import { afterAll, describe, expect, it } from "vitest";
import { publish } from "../../../tests/support/fixtures.js";
import { Sandbox } from "../../../tests/support/processes.js";
import { listState, mapState, session, sliding, StatCounter, tumbling, valueState } from "../../millrace/src/index.js";
import { sorted } from "../../millrace/test/both-ways.js";
import { events, timed } from "../../millrace/test/event-time/timed.js";
import { Rig } from "../../millrace/test/rig.js";
import { ImportFile } from "../src/state/import-file.js";
import { keyLine, KeyLines } from "../src/state/key-lines.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

async function exported({ store }: Rig): Promise<string[]> {
  const items = [];
  for await (const item of readState(store, "rig", "op")) items.push(item);
  const about = items[0]?.name === ABOUT_ITEM ? JSON.parse(items.shift().bytes) : undefined;
  const lines = [];
  for await (const shard of readShards("op", items, new ValueCodec([], "describe")))
    for (const [key, value] of shard) lines.push(keyLine(key, value, about));
  return lines.sort();
}

async function load({ store }: Rig, lines: string[], clear = false): Promise<void> {
  const keys = new KeyLines(await ImportFile.open(publish(sandbox.path("keys.jsonl"), lines.join(""))), clear);
  await importState(store, 1, { job: "rig", operator: "op", clear, items: keys.blobs(), about: () => keys.about });
}

const FIRST = ["a1@1 b2@3 a3@3 a4@12", "a5@25 b6@14 a7@31 c8@31 a9@31"];
const REST = ["a1@27 b2@33 c3@2", "a4@36 b5@70"];
const name = "op";
const carts = (stream) =>
  stream.process({
    name,
    ordered: true,
    state: { last: valueState(), items: listState(), seen: mapState() },
    onRecord(_, value, { state, time, setTimer }) {
      state.last.set(new StatCounter([value]));
      state.items.append({ value });
      state.seen.set([value % 3], value);
      setTimer(time + 30);
    },
    onTimer: (key, { state, time }) => [
      [key, time, state.last.get().mean, [...state.items], [...state.seen], state.seen.size],
    ],
  });
const odd = (stream) => stream.filter(([, value]) => value % 2 === 1);
const even = (stream) => stream.filter(([, value]) => value % 2 === 0);
const operators = {
  "sliding windows": (stream) => stream.windowBy(sliding(20, 5), { name, allowedLateness: 10 }).reduce((a, b) => a + b),
  "windows that collect": (stream) => stream.windowBy(tumbling(20), { name }).collect(),
  sessions: (stream) => stream.windowBy(session(6), { name, allowedLateness: 10 }).collect(),
  intervalJoin: (stream) => odd(stream).intervalJoin(even(stream), { name, from: -20, to: 20, type: "full" }),
  joinLatest: (stream) => odd(stream).joinLatest(even(stream), { name }),
  dedupe: (stream) => stream.dedupe(([key]) => key, { name, within: 15 }),
  process: carts,
};
const job = (operator, batches) => (ssc) => operator(timed(ssc.queueStream(events(...batches)), { maxDelay: 5 }));
const records = (emissions) => sorted(emissions.map(([, batch]) => batch));

async function afterFirst(operator): Promise<Rig> {
  const rig = new Rig({ partitions: 2 });
  await rig.run(2, job(operator, FIRST));
  return rig;
}

it.each(Object.entries(operators))("%s go on in a new job from their export", async (_, operator) => {
  const original = await afterFirst(operator);
  const lines = await exported(original);
  const copy = new Rig({ partitions: 3 });
  await load(copy, lines);
  expect(await exported(copy)).toEqual(lines);
  for (const { key, value } of lines.map((line) => JSON.parse(line)))
    expect((await getState(copy, "rig", "op", key)).value).toEqual(value);

  const expected = records(await original.run(3, job(operator, [...FIRST, ...REST]), true));
  expect(expected.flat().length).toBeGreaterThan(1);
  expect(records(await copy.run(3, job(operator, REST), true))).toEqual(expected);
});

describe("the keys of process", () => {
  const edited = (line: string, value: unknown) => `${JSON.stringify({ ...JSON.parse(line), value })}\n`;

  it("show their slots, timers and waiting records", async () => {
    expect(JSON.parse((await exported(await afterFirst(carts)))[0])).toEqual({
      key: "a",
      value: {
        state: {
          items: [{ value: 1 }, { value: 3 }, { value: 4 }, { value: 5 }],
          last: { $class: ["StatCounter", [1, 5, 0, 5, 5]] },
          seen: {
            $map: [
              [[1], 4],
              [[0], 3],
              [[2], 5],
            ],
          },
        },
        timers: [31, 33, 42, 55],
        waiting: [
          [31, 7],
          [31, 9],
        ],
      },
      ...{ layout: "process by event time", slots: { last: "value", items: "list", seen: "map" }, watermark: 26 },
    });
  });

  it("are replaced whole by their last line, while the others stay", async () => {
    const rig = await afterFirst(carts);
    const [a, b, c] = await exported(rig);
    const last = edited(a, { state: { items: [7] }, timers: [40] });
    await load(rig, [edited(a, { state: { items: [1, 2, 3], last: 1 } }), edited(c, {}), last]);
    expect(await exported(rig)).toEqual([last, b]);
    await load(rig, [c], true);
    expect(await exported(rig)).toEqual([c]);
  });

  it.each([
    [5, /its value is 5, and must be an object/],
    [{ slices: [[0, 1]] }, /has "slices", but process by event time has only state, timers, waiting/],
    [{ timers: ["soon"] }, /"timers" must be a list of times/],
    [{ state: { other: 1 } }, /do not list the slot "other"/],
    [{ state: { items: 1 } }, /"items" is a list, and must be an array/],
    [{ state: { seen: {} } }, /"seen" is a map/],
  ])("refuse the value %j", async (value, message) => {
    const rig = await afterFirst(carts);
    const lines = await exported(rig);
    await expect(load(rig, [lines[1], edited(lines[0], value)])).rejects.toThrow(message);
    expect(await exported(rig)).toEqual(lines);
  });
});

it("refuses keys of another kind, and windows that would never close", async () => {
  const windows = await afterFirst(operators["windows that collect"]);
  const lines = await exported(windows);
  await expect(load(windows, await exported(await afterFirst(carts)), true)).rejects.toThrow(
    /holds tumbling\(20\).collect, and the file holds process by event time/,
  );
  await expect(load(windows, [keyLine("a", 1)])).rejects.toThrow(/the file holds one value for each key/);
  await expect(load(windows, [lines[0].replace(/,"closes":\[.*?\]/, "")])).rejects.toThrow(/would never be closed/);
  await expect(load(windows, [lines[0], keyLine("a", 1)])).rejects.toThrow(/Line 2 .* differ from those of the lines/);
  expect(await exported(windows)).toEqual(lines);

  const copy = new Rig();
  await load(copy, lines);
  await expect(copy.run(1, job(operators.sessions, REST))).rejects.toThrow(
    /changed from tumbling\(20\).collect to session/,
  );
});
