import fc from "fast-check";
import { expect, it } from "vitest";
import { SEED } from "../../codec/test/arbitraries.js";
import { PairCollector } from "../src/collectors.js";

class Span extends Array {}

function collect(records) {
  const collector = new PairCollector();
  for (const record of records) collector.add(record);
  return collector;
}

it("gives back any run of any records, in order", () => {
  const plain = fc.oneof(fc.string(), fc.double());
  const record = fc.oneof(
    { arbitrary: fc.tuple(plain, plain), weight: 8 },
    fc.array(fc.anything(), { maxLength: 3 }),
    fc.anything(),
  );
  fc.assert(
    fc.property(fc.array(record, { maxLength: 12 }), fc.nat(14), fc.nat(14), (records, from, count) => {
      const collector = collect(records);
      expect(collector.count).toBe(records.length);
      expect(collector.read(from, count)).toStrictEqual(records.slice(from, from + count));
    }),
    { seed: SEED, numRuns: 500 },
  );
});

it("holds no array for a pair of strings and numbers", () => {
  const pair = ["a", 1];
  const [read] = collect([pair]).read(0, 1);
  expect(read).toEqual(pair);
  expect(read).not.toBe(pair);
});

it("keeps the class of an array that has one", () => {
  expect(collect([Span.of(1, 2)]).read(0, 1)[0]).toBeInstanceOf(Span);
});
