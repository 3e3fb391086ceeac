import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, it } from "vitest";
import { ForeignInstance, joinBytes, openFrames, toFrame, ValueCodec } from "../src/index.js";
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
