import { hashKey } from "@millrace/codec";
import fc from "fast-check";
import { expect, it } from "vitest";
import { KeyTable, LOOKUP_KEYS } from "../src/index.js";

const seed = 20_261_220;

it("looks keys up together as it does one by one", () => {
  const [together, singly] = [new KeyTable(), new KeyTable()];
  const numbers = fc.sample(fc.nat(12_000), { seed, numRuns: 40_000 });
  const column = Int32Array.from(numbers.flatMap((n) => [hashKey(Int32Array.of(n), 0, 4), 4, n]));
  const ids = new Int32Array(LOOKUP_KEYS);
  const found = [];
  for (let at = 0; at < column.length; found.push(...ids)) at = together.internAll(column, at, column.length, ids);
  expect(found.slice(0, numbers.length)).toEqual(
    numbers.map((_, n) => singly.intern(column, 3 * n + 2, 4, column[3 * n])),
  );
  // Another key with the first one's hash.
  together.internAll(Int32Array.of(column[0], 4, -1), 0, 3, ids);
  expect(ids[0]).toBe(singly.count);
});

it("tells apart keys whose hashes are equal", () => {
  const table = new KeyTable();
  const ids = () => [1, 2, 3, 2, 1].map((word) => table.intern(Int32Array.of(word), 0, 4, 99));
  expect(ids()).toEqual([0, 1, 2, 1, 0]);
});
