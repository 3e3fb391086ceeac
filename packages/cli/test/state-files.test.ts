import { gzipSync } from "node:zlib";
import { readShards } from "@millrace/checkpoint";
import { ForeignInstance, ValueCodec } from "@millrace/codec";
import { getState, importState, readCheckpoint, readState, toJson } from "@millrace/driver";
import { createMemoryStore, type Store } from "@millrace/store";
import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import { publish } from "../../../tests/support/fixtures.js";
import { Sandbox } from "../../../tests/support/processes.js";
import { anyKey, anyValue, SEED } from "../../codec/test/arbitraries.js";
import { ImportFile } from "../src/state/import-file.js";
import { jobItems, jobLines } from "../src/state/job-lines.js";
import { keyLine, KeyLines } from "../src/state/key-lines.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const fileOf = (content: string | Buffer) => ImportFile.open(publish(sandbox.path("keys.jsonl"), content));

async function load(content: string | Buffer, store = createMemoryStore(), clear = false): Promise<Store> {
  const items = new KeyLines(await fileOf(content), clear).blobs();
  await importState(store, 1, { job: "j", operator: "op", clear, items });
  return store;
}

/** Read as an executor reads it. */
async function pairsIn(store: Store, codec = new ValueCodec([], "describe")): Promise<[unknown, unknown][]> {
  const pairs: [unknown, unknown][] = [];
  for await (const shard of readShards("op", readState(store, "j", "op"), codec))
    for (const pair of shard) pairs.push(pair);
  return pairs;
}

it("brings every kind of key and value back exactly, and finds it by its JSON", async () => {
  const property = fc.asyncProperty(anyKey, anyValue, async (key, value) => {
    const store = await load(keyLine(key, value));
    const [[keyBack, valueBack]] = await pairsIn(store);
    expect(keyBack).toEqual(key);
    // Unlike `toEqual`, the JSON tells the order of properties, prototypes, and -0.
    expect(keyLine(0, valueBack)).toBe(keyLine(0, value));
    expect(valueBack).toEqual(value);
    expect(await getState({ store }, "j", "op", JSON.stringify(toJson(key)))).toMatchObject({ found: true });
  });
  await fc.assert(property, { seed: SEED, numRuns: 150 });
});

it("brings back classes, every typed array, and objects that look like the special forms", async () => {
  class Visit {
    constructor(readonly next?: Visit) {}
  }
  const arrays = [Int8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array, Float32Array];
  const plain = [
    ...arrays.map((type) => type.of(7)),
    BigUint64Array.of(7n),
    new Date(NaN),
    new Date(8e15),
    { $date: { $set: 1 } },
  ];
  const visit = new ForeignInstance("Visit", { next: new ForeignInstance("Visit", { next: undefined }) });
  const store = await load(keyLine(1, [visit, ...plain]));
  const codec = new ValueCodec([{ name: "Visit", prototype: Visit.prototype }]);
  expect(await pairsIn(store, codec)).toStrictEqual([[1, [new Visit(new Visit()), ...plain]]]);
});

it("takes a date in any form that tells its zone", async () => {
  const texts = ["2026-01-02 03:04Z", "2026-01-02T05:04:00.0+0200", "2026-01-01T23:04:00-04:00"];
  const store = await load(JSON.stringify({ key: 1, value: texts.map(($date) => ({ $date })) }));
  expect(await pairsIn(store)).toEqual([[1, texts.map(() => new Date(Date.UTC(2026, 0, 2, 3, 4)))]]);
});

it("sets keys, the last line winning, and deletes the others only when told to", async () => {
  const store = await load(keyLine("a", 1) + keyLine("b", 1));
  await load(keyLine("b", 2) + keyLine("b", "three"), store);
  expect(new Map(await pairsIn(store))).toEqual(
    new Map<unknown, unknown>([
      ["a", 1],
      ["b", "three"],
    ]),
  );
  expect(await getState({ store }, "j", "op", "b")).toMatchObject({ value: "three" });
  await expect(load("\n", store, true)).rejects.toThrow(/no keys in .* nothing was changed/);
  expect(await pairsIn(await load(keyLine("c", 4), store, true))).toEqual([["c", 4]]);
});

it("takes a typed key as JSON first, and then as a string", async () => {
  const store = await load(keyLine(200, "number") + keyLine("200", "text") + keyLine("404", "word") + keyLine("{", 0));
  const found = async (text: string) => (await getState({ store }, "j", "op", text)).value;
  expect(await Promise.all(["200", '"200"', "404", "{", "500"].map(found))).toEqual([
    "number",
    "text",
    "word",
    0,
    undefined,
  ]);
});

describe("a file as people save it", () => {
  // Several chunks long, so that characters and line endings are cut in two.
  const expected = Array.from({ length: 9000 }, (_, index) => [`größe 😀 ${index}`, index] as const);
  const clean = expected.map(([key, value]) => keyLine(key, value)).join("");
  const windows = `\ufeff${clean.replaceAll("\n", "\r\n")}`;

  it.each<[string, string | Buffer]>([
    ["with a mark and CRLF", windows],
    ["with CR, blank lines and no last break", clean.replaceAll("\n", " \r\r").trimEnd()],
    ["in UTF-16", Buffer.from(windows, "utf16le")],
    ["in big-endian UTF-16 without a mark", Buffer.from(clean, "utf16le").swap16()],
    ["gzipped", gzipSync(windows)],
  ])("%s", async (_, content) => {
    expect(new Map(await pairsIn(await load(content)))).toEqual(new Map(expected));
  });

  it("has its lines counted across chunks", async () => {
    await expect(load(`${windows}\r\noops`)).rejects.toThrow(/^Line 9002 of .*keys\.jsonl: it is not JSON/);
  });

  it("gzipped and cut short", async () => {
    await expect(load(gzipSync(clean).subarray(0, -20))).rejects.toThrow(/damaged gzip file/);
  });
});

it.each<[string | Buffer, RegExp]>([
  ['{"key":"b","value":', /not JSON/],
  ['{"key":"b"}', /it has the properties \[ 'key' \]/],
  ['{"key":"b","value":1,"ttl":5}', /'ttl'/],
  ["7", /it is 7/],
  ['[{"key":"b","value":1}]', /starts an array.*jq -c/],
  ['{"key":{"$map":[]},"value":1}', /the key is an instance of Map/],
  [keyLine("k".repeat(70_000), 1), /larger than 64 KiB/],
  ['{"key":9007199254740993,"value":1}', /\{"\$bigint":"9007199254740993"\}/],
  ['{"key":1,"value":1e999}', /too large/],
  [`{"key":1,"value":${"[".repeat(5000)}${"]".repeat(5000)}}`, /nests deeper/],
  ['{"key":1,"value":{"$class":["StatCounter",[1]]}}', /five numbers/],
  ...['"$Int8Array":[300]', '"$date":"2026-02-30T00:00:00Z"', '"$date":"01/02/2026"', '"$bytes":"*"', '"$oid":"5"'].map(
    (form): [string, RegExp] => [`{"key":1,"value":{${form}}}`, /none of the forms.*\$object/],
  ),
  [Buffer.from('{"key":"größe","value":1}', "latin1"), /not UTF-8/],
])("names bad line %#, and changes nothing", async (line, message) => {
  const content = Buffer.concat([Buffer.from(`${keyLine("a", 2)}\n`), Buffer.from(line)]);
  const [store, empty] = [await load(keyLine("a", 1)), createMemoryStore()];
  await expect(load(content, store, true)).rejects.toThrow(new RegExp(`^Line 3 of .*${message.source}`));
  await expect(load(content, empty)).rejects.toThrow(message);
  expect([await pairsIn(store), await empty.listJobs()]).toEqual([[["a", 1]], []]);
});

describe("a whole job", () => {
  async function exported(): Promise<string[]> {
    const lines: string[] = [];
    const store = await load(keyLine("large", "x".repeat(1_500_000)) + keyLine("a", 1));
    for await (const line of jobLines(readCheckpoint(store, "j"))) lines.push(line);
    return lines;
  }
  const restore = async (store: Store, lines: string[], job = "j") =>
    importState(store, 1, { job, operator: undefined, clear: false, items: jobItems(await fileOf(lines.join(""))) });

  it("comes back, but never over another", async () => {
    const [store, lines] = [createMemoryStore(), await exported()];
    await restore(store, lines);
    await expect(restore(store, lines)).rejects.toThrow(/already has a checkpoint/);
    expect(new Map(await pairsIn(store)).get("large")).toHaveLength(1_500_000);
  });

  it("is refused with a line changed or missing, under another name, or taken for keys", async () => {
    const [store, lines] = [createMemoryStore(), await exported()];
    await expect(restore(store, lines.with(2, lines[2]!.replace('"data":"', '"data":"AAAA')))).rejects.toThrow(
      /^Line 3 /,
    );
    await expect(restore(store, lines.toSpliced(1, 1))).rejects.toThrow(/^Line 2 .*missing/);
    await expect(restore(store, lines.slice(0, -1))).rejects.toThrow(/ends too early/);
    await expect(restore(store, [])).rejects.toThrow(/is empty/);
    await expect(restore(store, lines, "other")).rejects.toThrow(/holds the job "j"/);
    await expect(restore(store, [keyLine(1, 1)])).rejects.toThrow(/Name the operator/);
    await expect(load(lines.join(""), store)).rejects.toThrow(/without naming an operator/);
    expect(await store.listJobs()).toEqual([]);
  });
});
