import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { openFrames, toFrame } from "@millrace/codec";
import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { CompactionBudget, joinable } from "../src/compaction.js";
import { applyBlob } from "../src/entries/apply-blob.js";
import { contentsOf, idOf, StoredShard } from "./stored-shard.js";

const seed = 20_261_220;

const key = fc.nat(90).map((n) => (n % 3 === 0 ? `a key that is too long for its entry, ${n}` : `k${n}`));
const value = fc.oneof(
  fc.constantFrom(0, -0, 1, NaN, 2.5, -(2 ** 31), 2 ** 31, null, "text"),
  fc.nat(80).map((size) => ({ log: "x".repeat(size) })),
);
const operation = fc.oneof(
  fc.record({ kind: fc.constant("write"), key, value, timeoutMs: fc.constantFrom(undefined, undefined, 1, 9) }),
  fc.record({ kind: fc.constantFrom("remove", "read", "mutate"), key }),
);
const ending = fc.constantFrom("commit", "commit", "commit", "undo", "undo-unsealed", "crash", "catch-up");
const batch = fc.record({ operations: fc.array(operation, { maxLength: 80, size: "max" }), ending });

/** One batch against a `Map`, whose order is the order of insertion too. Gives the keys that time out. */
function applyToModel(model, operations, time, defaultTimeoutMs) {
  for (const { kind, key, value, timeoutMs } of operations) {
    // A key keeps its place until the batch ends, even while it has no state.
    if (!model.has(key)) model.set(key, { state: undefined, lastSeen: 0, timeoutMs: 0 });
    const entry = model.get(key);
    if (kind === "write")
      Object.assign(entry, { state: structuredClone(value), timeoutMs: timeoutMs ?? entry.timeoutMs });
    if (kind === "remove") Object.assign(entry, { state: undefined, timeoutMs: 0 });
    if (kind === "mutate" && entry.state?.log !== undefined) entry.state.log += "!";
    entry.lastSeen = entry.state !== undefined && (entry.timeoutMs || defaultTimeoutMs) ? time : 0;
  }
  const expired = [...model].filter(
    ([, { lastSeen, timeoutMs }]) => lastSeen && time - lastSeen > (timeoutMs || defaultTimeoutMs),
  );
  for (const [key] of expired) model.delete(key);
  for (const [key, { state }] of model) if (state === undefined) model.delete(key);
  return expired.map(([key]) => key);
}

function applyToTable(table, operations, time) {
  for (const [index, { kind, key, value, timeoutMs }] of operations.entries()) {
    const id = idOf(table, key);
    if (kind === "write") table.write(id, structuredClone(value));
    else if (kind === "remove") table.remove(id);
    else if (table.read(id)?.log !== undefined && kind === "mutate") table.read(id).log += "!";
    table.markSeen(id, time, timeoutMs);
    if (time % 2 === 0 && operations.findLast((later) => later.key === key) === operations[index]) table.finishKey(id);
  }
  const expired = table.idleTimeouts.takeExpired(time);
  for (const id of expired) table.remove(id);
  return expired.map((id) => table.keys.key(id));
}

const contentsOfModel = (model) =>
  [...model].map(([key, { state, lastSeen, timeoutMs }]) => [key, state, lastSeen, timeoutMs]);

// Deltas name keys by rank only while a table has no gaps and no times, which the first kind of history seldom allows.
const write = fc.record({ kind: fc.constant("write"), key, value });
const everyKeyRemoved = Array.from({ length: 60 }, (_, n) => ({ kind: "remove", key: `k${n}` }));
const calmBatch = fc.record({
  operations: fc.oneof(
    { weight: 8, arbitrary: fc.array(write, { maxLength: 40, size: "max" }) },
    { weight: 1, arbitrary: fc.constant(everyKeyRemoved) },
    { weight: 1, arbitrary: fc.array(operation, { maxLength: 2 }) },
  ),
  ending,
});

// A batch that only replaces encoded values has its delta cut from the heap.
const object = fc.oneof(
  fc.nat(40).map((size) => ({ log: "x".repeat(size) })),
  fc.tuple(fc.nat(2), fc.constantFrom(1, 300, 0.5)),
);
const fewKeys = fc.nat(12).map((n) => `k${n}`);
const objectBatch = fc.record({
  operations: fc.array(
    fc.record({ kind: fc.constantFrom("write", "write", "read", "mutate"), key: fewKeys, value: object }),
    { maxLength: 20, size: "max" },
  ),
  ending,
});

it.each([
  ["updates of objects", objectBatch, [undefined]],
  ["any updates, deletes and timeouts", batch, [undefined, 3]],
  ["mostly updates", calmBatch, [undefined]],
])("acts as a Map through %s, with undos, compactions and restores", async (_, batchKind, timeouts) => {
  const history = fc.array(batchKind, { maxLength: 30, size: "max" });
  const property = fc.asyncProperty(history, fc.constantFrom(...timeouts), async (batches, timeoutMs) => {
    const stored = new StoredShard(timeoutMs);
    let model = new Map();
    let standby = stored.empty();
    for (const [index, { operations, ending }] of batches.entries()) {
      const next = structuredClone(model);
      expect(applyToTable(stored.table, operations, index + 1)).toEqual(
        applyToModel(next, operations, index + 1, timeoutMs),
      );
      const written = ending === "undo-unsealed" ? undefined : await stored.write();
      if (ending.startsWith("undo")) {
        stored.shard.rollback();
      } else {
        const differs = (key) => !isDeepStrictEqual(model.get(key)?.state, next.get(key)?.state);
        const changed = [...stored.table.changedIds()].map((id) => stored.table.keys.key(id));
        expect(changed.sort()).toEqual([...new Set([...model.keys(), ...next.keys()])].filter(differs).sort());
        written.commit();
        model = next;
      }
      if (ending === "crash") stored.shard = await stored.restored();
      if (ending === "catch-up") [stored.shard, standby] = [await stored.restored(standby), stored.shard];
      assert.deepEqual(contentsOf(stored.table), contentsOfModel(model));
      expect(stored.table.size).toBe(model.size);
    }
    assert.deepEqual(contentsOf((await stored.restored()).table), contentsOfModel(model));
  });
  await fc.assert(property, { seed, numRuns: 150 });
});

// Checkpoints hold these bytes.
it("stores changes by rank as it always has, and finds the ranks in a table that has gaps", async () => {
  const stored = await filled(400);
  for (const [n, state] of [
    [1, -2],
    [2, 0.5],
    [3, "a"],
  ])
    stored.table.write(idOf(stored.table, `user-${n + 1_000_000}`), state);
  const [{ name }] = await stored.commit();
  const [payload] = openFrames(stored.blobs.get(name));
  expect(payload.toString("hex")).toBe("13000000feffffff" + "27000000000000000000e03f" + "3b00000002000000a1610000");

  const { table } = await filled(400);
  table.remove(0);
  table.seal();
  table.commit();
  expect(applyBlob(table, stored.blobs.get(name))).toBe(true);
  expect(
    contentsOf(table)
      .slice(0, 5)
      .map(([, state]) => state),
  ).toEqual([1, -2, 0.5, "a", 5]);
  for (const words of [[(399 << 4) | 3, 0], [15, 0], [3], [7, 0], [11, 5, 0]])
    expect(applyBlob(table, toFrame([Buffer.from(Int32Array.from(words).buffer)]))).toBe(false);
});

it("cuts a delta from the heap only if that holds each changed key's value and nothing else", async () => {
  const stored = new StoredShard();
  const { table } = stored;
  const cuts = vi.spyOn(table, "replacements");
  const commit = async (...writes) => {
    for (const [key, state] of writes) table.write(idOf(table, key), state);
    table.finishKey(idOf(table, writes[0][0]));
    await stored.commit();
    assert.deepEqual(contentsOf((await stored.restored()).table), contentsOf(table));
    return cuts.mock.results.at(-1)?.value !== undefined;
  };
  await commit(...Array.from({ length: 100 }, (_, key) => [key, [0]]));
  expect(await commit([1, [1]], [2, [0]], [3, "text"])).toBe(true);
  expect(await commit([1, [2]], [2, [5]], [2, [0]])).toBe(true);
  expect(await commit([1, [3]], [2, 7])).toBe(false);
  expect(await commit([1, [4]], ["new", [1]])).toBe(false);
});

async function filled(keys, valueOf = (n) => n) {
  const stored = new StoredShard();
  for (let n = 0; n < keys; n++) stored.table.write(idOf(stored.table, `user-${n + 1_000_000}`), valueOf(n));
  await stored.commit();
  return stored;
}

it("holds a shard of ten million short keys in less than 64 bytes each", async () => {
  const stored = await filled(10_000_000 / 32);
  await stored.commit();
  expect(stored.table.memoryBytes / stored.table.size).toBeLessThan(50);
  expect(stored.chain.length).toBeGreaterThan(1);
  expect((await stored.restored()).table.size).toBe(312_500);
});

it("writes the same bytes for a change, however large the state", async () => {
  const bytesFor = async (keys) => {
    const stored = await filled(keys);
    for (let n = 0; n < 100; n++) stored.table.write(idOf(stored.table, `user-${n + 1_000_000}`), -1);
    return (await stored.commit()).map(({ bytes }) => bytes);
  };
  expect([await bytesFor(1000), await bytesFor(100_000)]).toEqual([[808], [808]]);
});

it("keeps the chain short and within twice the state over thousands of small batches", async () => {
  const stored = await filled(3000);
  let [longest, largest] = [0, 0];
  for (let n = 0; n < 4000; n++) {
    stored.table.write(idOf(stored.table, `user-${(n % 3000) + 1_000_000}`), -n - 1);
    await stored.commit();
    longest = Math.max(longest, stored.chain.length);
    largest = Math.max(largest, stored.storedBytes);
  }
  expect(longest).toBeLessThan(70);
  expect(largest).toBeLessThanOrEqual(2 * stored.table.liveBytes);
  expect(contentsOf((await stored.restored()).table)).toEqual(contentsOf(stored.table));
});

it("compacts shards that fill up together in turn", async () => {
  const shards = await Promise.all(Array.from({ length: 16 }, () => filled(1000)));
  const bases = [];
  for (let round = 1; round <= 40; round++) {
    const budget = new CompactionBudget();
    bases.push(0);
    for (const stored of shards) {
      for (let n = 0; n < 350; n++) stored.table.write(idOf(stored.table, `user-${n + 1_000_000}`), -round);
      if ((await stored.commit(budget))[0].level === -1) bases[round - 1]++;
      expect(stored.storedBytes).toBeLessThanOrEqual(2.5 * stored.table.liveBytes);
    }
  }
  expect(bases.reduce((a, b) => a + b)).toBeGreaterThan(32);
  expect(Math.max(...bases)).toBeLessThanOrEqual(5);
});

it("joins the small deltas of different shards in different batches", () => {
  const chain = (length) => Array.from({ length }, () => ({ level: 0, bytes: 100 }));
  const lengths = Array.from({ length: 100 }, (_, length) => length);
  const turns = lengths
    .slice(0, 32)
    .map((shard) => lengths.find((length) => joinable(chain(length), 100, shard).length > 0));
  expect(new Set(turns).size).toBe(16);
});

it("frees the memory and the stored bytes of deleted keys", async () => {
  const stored = await filled(50_000, (n) => ({ n }));
  for (let id = 0; id < 50_000; id++) stored.table.remove(id);
  await stored.commit();
  await stored.commit();
  expect(stored.chain).toEqual([]);
  expect(stored.table.memoryBytes).toBeLessThan(2000);
});

it("names the shard whose blob is missing, cut short or damaged", async () => {
  const stored = await filled(20, (n) => ({ n }));
  const [{ name }] = stored.chain;
  const blob = stored.blobs.get(name);
  const damages = Array.from(blob, (byte, at) => Buffer.from(blob).fill(byte ^ 0x10, at, at + 1));
  for (const damaged of [blob.subarray(0, 8), Buffer.alloc(blob.length), ...damages]) {
    stored.blobs.set(name, damaged);
    await expect(stored.restored()).rejects.toThrow(`Shard 7 of "counts" cannot be read: its blob ${name} is damaged`);
  }
  stored.blobs.delete(name);
  await expect(stored.restored()).rejects.toThrow("is missing");
});

it("mends the chain from memory when a blob that it would join is gone", async () => {
  const stored = await filled(3000);
  for (let n = 0; n < 40; n++) {
    stored.table.write(n, -1);
    const [added] = await stored.commit();
    if (n === 5) stored.blobs.delete(added.name);
  }
  expect(contentsOf((await stored.restored()).table)).toEqual(contentsOf(stored.table));
});
