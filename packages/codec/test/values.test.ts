import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, it } from "vitest";
import { joinBytes } from "../src/bytes.js";
import { openFrames, toFrame } from "../src/frames.js";
import { ForeignInstance } from "../src/values/foreign-instance.js";
import { ValueCodec } from "../src/values/value-codec.js";
import { anyValue, SEED } from "./arbitraries.js";

class Visit {
  constructor(pages) {
    this.pages = pages;
  }

  toJSON() {
    return "not the instance";
  }
}

const codec = new ValueCodec([{ name: "Visit", prototype: Visit.prototype }]);
const roundTrip = (value) => codec.decode(Buffer.from(codec.encode(value)));

it("gives back any value exactly, and encodes it again to the same bytes", () => {
  const property = fc.property(anyValue, (value) => {
    const bytes = Buffer.from(codec.encode(new Visit(value)));
    const decoded = codec.decode(bytes);
    assert.deepEqual(decoded, new Visit(value));
    // Otherwise state that a function only reads would be written again.
    expect(codec.encode(decoded).toString("hex")).toBe(bytes.toString("hex"));
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
});

it("writes and reads flat values as msgpackr does, and leaves it all others", () => {
  class Pair {
    constructor(first, second) {
      Object.assign(this, { first, second });
    }
  }
  const packed = { pack: ({ first, second }) => [first, second], unpack: ([first, second]) => new Pair(first, second) };
  const edges = [5, 6, 7, 8, 15, 16, 31, 32].flatMap((power) => [-1, 0, 1].map((step) => 2 ** power + step));
  const number = fc.oneof(fc.double(), fc.integer(), fc.constantFrom(...edges.flatMap((edge) => [edge, -edge])));
  const field = fc.oneof({ weight: 9, arbitrary: number }, { weight: 1, arbitrary: anyValue });
  const name = fc.constantFrom("a", "b", "7", "\0", "constructor", "__proto__", Symbol("s"));
  const value = fc.oneof(
    fc.array(field, { maxLength: 3 }),
    fc.array(fc.tuple(name, field), { maxLength: 2 }).map(Object.fromEntries),
    fc.tuple(field, field).map((fields) => new Pair(...fields)),
  );
  let written = 0;
  const property = fc.property(fc.array(value, { minLength: 60, maxLength: 60 }), (values) => {
    const learning = new ValueCodec([{ name: "Pair", prototype: Pair.prototype, packed }]);
    for (const each of values) {
      const room = Buffer.alloc(1024, 0xff);
      const view = new DataView(room.buffer);
      if (Object.getOwnPropertySymbols(each).length > 0) {
        expect(learning.flat.write(each, view, 1)).toBe(0);
        continue;
      }
      const bytes = Buffer.from(learning.encode(each));
      const length = learning.flat.write(each, view, 1);
      const padded = Buffer.concat([bytes], Math.ceil(length / 4) * 4);
      assert.deepEqual(room.subarray(4, 4 + padded.length), padded);
      const surrounded = Uint8Array.from([0, 0, 0, 0, ...bytes, 1, 1, 1, 1]);
      const read = learning.flat.read(new DataView(surrounded.buffer), 1, bytes.length);
      if (length > 0) assert.deepEqual([length, read], [bytes.length, each]);
      else if (read) assert.deepEqual(read, each);
      written += Number(length > 0);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 150 });
  expect(written).toBeGreaterThan(3000);
});

it("keeps many shapes of object, a wide one, an invalid date and the order of properties", () => {
  const shapes = Array.from({ length: 300 }, (_, n) => ({ [`f${n % 150}`]: { [`g${n}`]: n }, last: n }));
  const wide = Object.fromEntries(Array.from({ length: 70_000 }, (_, n) => [`k${n}`, n]));
  assert.deepEqual(roundTrip([shapes, wide]), [shapes, wide]);
  expect(roundTrip(new Date(NaN)).getTime()).toBeNaN();
  expect(Object.keys(roundTrip({ z: 1, a: 2 }))).toEqual(["z", "a"]);
});

it("keeps an object whose properties are of more shapes than msgpackr has room for", () => {
  const nested = [0, 1].map(() => ({ inner: Array.from({ length: 200 }, (_, n) => ({ [`f${n}`]: n })), after: true }));
  assert.deepEqual(roundTrip([...nested, ...nested]), [...nested, ...nested]);
});

// Checkpoints hold these bytes.
it.each([
  ["d4724091a16101", { a: 1 }],
  ["d401009100", -0],
  ["d401009201c40200d8", "\ud800"],
  ["d401009304a55669736974d4724091a57061676573c0", new Visit(null)],
])("reads %s as it always has", (hex, value) => {
  assert.deepEqual(codec.decode(Buffer.from(hex, "hex")), value);
});

it.each(["d401009304ab53746174436f756e746572950102000202", "d401009205950102000202"])(
  "reads %s as a StatCounter",
  (hex) => {
    const described = new ValueCodec([], "describe").decode(Buffer.from(hex, "hex"));
    expect(described).toEqual(new ForeignInstance("StatCounter", [1, 2, 0, 2, 2]));
  },
);

it("refuses what would not come back", () => {
  const cycle = { next: null };
  cycle.next = cycle;
  const refusals = [
    [{ run() {} }, "it holds a function"],
    [[Promise.resolve()], "it holds a promise. Await it first, with mapAsync"],
    [cycle, "it contains itself"],
    [new (class Session {})(), /an instance of Session.*ssc\.registerClass/],
    [new (class Tally extends Map {})(), "an instance of Tally"],
    [new (class Later extends Visit {})(), "an instance of Later"],
    [new Set([/x/]), "an instance of RegExp"],
    [{ [Symbol("s")]: 1 }, "named by a symbol"],
  ];
  for (const [value, message] of refusals) expect(() => codec.encode(value)).toThrow(message);
});

it("names a stored class that the job does not register, or describes it for a tool", () => {
  const bytes = Buffer.from(codec.encode(new Visit(3)));
  expect(() => new ValueCodec([]).decode(bytes)).toThrow('ssc.registerClass("Visit", TheClass)');
  expect(new ValueCodec([], "describe").decode(bytes)).toEqual(new ForeignInstance("Visit", { pages: 3 }));
});

it("opens joined frames, and no frames with a bit flipped or bytes cut off", () => {
  const payloads = [Buffer.from("first"), Buffer.alloc(0), Buffer.alloc(16)];
  const frames = payloads.map((payload) => toFrame([payload]));
  const joined = joinBytes(frames);
  expect(openFrames(Buffer.concat([Buffer.of(1), joined]).subarray(1))).toEqual(payloads);
  for (let bit = 0; bit < joined.length * 8; bit++) {
    const damaged = Buffer.from(joined);
    damaged[bit >> 3] ^= 1 << (bit & 7);
    expect(openFrames(damaged)).toBeUndefined();
  }
  for (let length = 0; length < frames[0].length; length++)
    expect(openFrames(joined.subarray(0, length))).toBeUndefined();
  expect(openFrames(Buffer.alloc(16))).toBeUndefined();
});
