import assert from "node:assert/strict";
import { limits } from "@millrace/shared";
import fc from "fast-check";
import { expect, it } from "vitest";
import { decodeKey } from "../src/keys/decode-key.js";
import { EncodedKey } from "../src/keys/encoded-key.js";
import { hashKey, shardOf } from "../src/keys/hash.js";
import { anyKey, SEED } from "./arbitraries.js";

const encoded = new EncodedKey();

function hexOf(key) {
  encoded.set(key);
  return encoded.bytes.toString("hex", 0, encoded.length);
}

function hashOf(bytes) {
  const words = new Int32Array(Math.ceil(bytes.length / 4) + 1);
  Buffer.from(words.buffer).set(bytes);
  return hashKey(words, 0, bytes.length) >>> 0;
}

it("hashes as MurmurHash3 does", () => {
  expect(
    ["", "a", "hello", "test", "The quick brown fox jumps over the lazy dog"].map((text) => hashOf(Buffer.from(text))),
  ).toEqual([0, 0x3c2569b2, 0x248bfa47, 0xba6bd213, 0x2e4ff723]);
});

// Checkpoints depend on these bytes and shards. A change here needs a new format and a migration.
it.each([
  ["", "01", 28],
  ["user-1", "01757365722d31", 21],
  ["é", "02c3a9", 25],
  ["\ud800", "0300d8", 8],
  [1.5, "04000000000000f83f", 3],
  [NaN, "04000000000000f87f", 18],
  [-12n, "052d3132", 9],
  [false, "06", 21],
  [true, "07", 13],
  [null, "08", 4],
  [new Date(1000), "090000000000408f40", 6],
  [Buffer.of(0, 255), "0a00ff", 27],
  [["a", null], "0b02000101006108", 15],
  [{ b: true, a: "" }, "0c0200010100610100000101006207", 5],
])("stores %o as it always has", (key, hex, shard) => {
  expect([hexOf(key), shardOf(encoded.hash, 32)]).toEqual([hex, shard]);
});

it("gives back any key, with a hash that depends on its bytes alone", () => {
  const property = fc.property(anyKey, (key) => {
    encoded.set(key);
    assert.deepEqual(decodeKey(encoded.bytes, 0, encoded.length), key);
    expect(encoded.hash >>> 0).toBe(hashOf(encoded.bytes.subarray(0, encoded.length)));
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
});

it("compares keys by value", () => {
  const otherNaN = new Float64Array(BigUint64Array.of(0xfff8_0000_0000_0001n).buffer)[0];
  expect(hexOf(-0)).toBe(hexOf(0));
  expect(hexOf(otherNaN)).toBe(hexOf(NaN));
  expect(hexOf({ a: 1, b: [2] })).toBe(hexOf({ b: [2], a: 1 }));
  expect(hexOf(Uint8Array.of(1))).toBe(hexOf(Buffer.of(1)));
  const distinct = [
    1,
    "1",
    1n,
    true,
    [1],
    new Date(1),
    Buffer.from("1"),
    ["a", "b"],
    ["ab"],
    [["a"], "b"],
    "\ud800",
    "\ud801",
    "",
    "\0",
  ];
  expect(new Set(distinct.map(hexOf)).size).toBe(distinct.length);
});

it("spreads keys evenly over any number of shards", () => {
  for (const shards of [1, 7, 32, limits.partitions]) {
    const counts = Array(shards).fill(0);
    for (let n = 0; n < shards * 200; n++) {
      encoded.set(`user-${n}`);
      counts[shardOf(encoded.hash, shards)]++;
    }
    expect(counts).toHaveLength(shards);
    expect([Math.min(...counts) > 130, Math.max(...counts) < 270]).toEqual([true, true]);
  }
});

it("refuses what cannot be a key", () => {
  const cycle = [];
  cycle.push(cycle);
  expect(() => hexOf(undefined)).toThrow("the key is undefined. A key is a string");
  expect(() => hexOf({ when: new Map() })).toThrow("the key contains an instance of Map");
  expect(() => hexOf(cycle)).toThrow("contains itself");
  expect(hexOf("x".repeat(limits.keyBytes - 1))).toHaveLength(2 * limits.keyBytes);
  for (const key of [
    "x".repeat(limits.keyBytes),
    "é".repeat(limits.keyBytes / 2),
    Array(1e6).fill(0),
    [Buffer.alloc(1e6)],
  ]) {
    expect(() => hexOf(key)).toThrow("larger than 64 KiB");
  }
});
