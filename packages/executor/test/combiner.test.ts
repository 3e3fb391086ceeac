import assert from "node:assert/strict";
import { decodeKey, EncodedKey, hashKey, ValueCodec } from "@millrace/codec";
import fc from "fast-check";
import { expect, it } from "vitest";
import { anyKey, SEED } from "../../codec/test/arbitraries.js";
import { CombinerTable } from "../src/operators/combiner-table.js";
import { MapSideCombiner } from "../src/operators/map-side-combiner.js";

const codec = new ValueCodec([]);
const encoded = new EncodedKey();
// All tests use one table, as an executor's tasks do.
let table = new CombinerTable();

function combine(pairs, mergeValue, create = (value) => value) {
  const node = { label: "reduceByKey", site: new Error(), create, mergeValue };
  const [taken, combined] = [table, []];
  table = new CombinerTable();
  const combiner = new MapSideCombiner(taken, node, 0, codec);
  for (const [key, value] of pairs) combiner.addPair(key, value);
  combiner.mergeWaiting();
  taken.drainTo({
    addKeyed(words, at, length, hash, value) {
      assert.equal(hash, hashKey(words, at, length));
      combined.push([decodeKey(Buffer.from(words.buffer), at * 4, length), value]);
    },
  });
  table = taken;
  return combined;
}

function combineInMap(pairs, merge, create = (value) => value) {
  const combined = new Map();
  for (const [key, value] of pairs) {
    encoded.set(key);
    const name = encoded.bytes.toString("hex", 0, encoded.length);
    combined.set(name, [key, combined.has(name) ? merge(combined.get(name)[1], value) : create(value)]);
  }
  return [...combined.values()];
}

const bytesWith = (place, byte) => Buffer.alloc(19).fill(byte, place, place + 1);
/** Keys that differ only in their padding, or whose bytes spell NaN or -0 where the table compares doubles. */
const awkwardKeys = [
  ...["", "\0", "\0\0", "a", "a\0", "\x01", "\u0101", "é", "x".repeat(19), "x".repeat(20), 0, 1, NaN, -Infinity],
  ...[bytesWith(14, 0), bytesWith(14, 0x80), Buffer.alloc(7, 0xff), Buffer.alloc(19, 0xff).fill(1, 0, 7)],
];

it("combines any keys and values as a Map does, in the order of their first records", () => {
  const value = fc.oneof(
    { weight: 20, arbitrary: fc.integer({ min: -3, max: 9 }) },
    { weight: 1, arbitrary: fc.constantFrom(NaN, -0, 0.5, Infinity, "text", null, undefined, [1]) },
  );
  const records = fc.array(fc.tuple(fc.nat(), value), { maxLength: 500, size: "max" });
  const merge = fc.constantFrom(
    (a, b) => a * 0.5 + b,
    (_, b) => b,
    (a, b) => (b === 3 ? { a: typeof a } : b),
  );
  const create = fc.constantFrom(
    (first) => first,
    (first) => [first],
  );
  const property = fc.property(fc.array(anyKey, { maxLength: 20 }), records, merge, create, (drawn, picks, ...fns) => {
    const keys = [...drawn, ...awkwardKeys];
    const pairs = picks.map(([pick, each]) => [keys[pick % keys.length], each]);
    assert.deepEqual(combine(pairs, ...fns), combineInMap(pairs, ...fns));
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

it("grows for a large task, and is empty for the small ones after it", () => {
  const add = (a, b) => a + b;
  for (const keys of [30_000, 300, 7, 30_000]) {
    const pairs = Array.from({ length: 3 * keys }, (_, n) => [`${"k".repeat((n % keys) % 23)}${n % keys}`, n]);
    assert.deepEqual(combine(pairs, add), combineInMap(pairs, add));
  }
});

it("names the record that a function threw on, though later ones were waiting", () => {
  const merge = (a, b) => {
    if (b === 7) throw new RangeError("no good");
    return a + b;
  };
  for (const key of ["short", "a key that is too long for its entry"]) {
    const pairs = [1, 7, 2].map((value) => [key, value]);
    expect(() => combine(pairs, merge)).toThrow(`failed on the record [ '${key}', 7 ]:\nRangeError: no good`);
  }
});

it("lets a function change what it has combined, and never a record", () => {
  const pairs = [0, { n: 1 }, { n: 2 }, { n: 3 }].map((value) => ["a", value]);
  const merge = (a, b) => (a === 0 ? b : Object.assign(a, { n: a.n + b.n }));
  expect(combine(pairs, merge)).toEqual([["a", { n: 6 }]]);
  expect(pairs.map(([, value]) => value.n)).toEqual([undefined, 1, 2, 3]);
});
