import assert from "node:assert/strict";
import { EncodedKey, shardOf, ValueCodec } from "@millrace/codec";
import fc from "fast-check";
import { expect, it } from "vitest";
import { anyKey, anyValue, SEED } from "../../codec/test/arbitraries.js";
import { Inbox, openParcel, Outbox } from "../src/shuffle/exchange.js";
import { ShuffleWriter } from "../src/shuffle/shuffle-writer.js";

const codec = new ValueCodec([]);
const key = new EncodedKey();
const PARTITIONS = 3;
// Executor 0 sends, and executor 1 runs every partition of stage 1.
const plan = {
  stages: [
    { tasks: [], waitsFor: [] },
    { tasks: Array(PARTITIONS).fill({ executor: 1 }), waitsFor: [0] },
  ],
};

/** Runs the tasks last first, as a busy cluster might. */
function parcelsOf(tasks) {
  const parcels = [];
  const outbox = new Outbox(5, plan, 0, new Inbox(), (_, parcel) => parcels.push(parcel));
  const builders = [];
  for (const [source, pairs] of [...tasks.entries()].reverse()) {
    const origin = { label: "groupByKey", site: new Error() };
    const writer = new ShuffleWriter(
      { stage: 1, input: 0, source, origin, partitions: PARTITIONS, outbox, codec },
      builders,
    );
    for (const pair of pairs) {
      key.set(pair[0]);
      writer.addKeyed(key.words, 0, key.length, key.hash, pair[1]);
    }
    writer.flush();
  }
  outbox.finish(0);
  return parcels;
}

function expectDelivered(tasks) {
  const inbox = new Inbox();
  for (const parcel of parcelsOf(tasks)) {
    expect(inbox.hasFinished("sender", 0)).toBe(false);
    inbox.receive("sender", openParcel(parcel));
  }
  expect(inbox.hasFinished("sender", 0)).toBe(true);
  for (let partition = 0; partition < PARTITIONS; partition++) {
    const received = [];
    for (const block of inbox.take(1, partition)) {
      for (const reader = block.read(codec); reader.next();) received.push([reader.key(), reader.value()]);
    }
    assert.deepEqual(
      received,
      tasks.flat().filter((pair) => (key.set(pair[0]), shardOf(key.hash, PARTITIONS) === partition)),
    );
  }
}

it("delivers any pairs to their key's partition, in source order", () => {
  const pairs = fc.oneof(
    fc.array(fc.tuple(anyKey, fc.double())),
    fc.array(fc.tuple(anyKey, fc.oneof(fc.double(), anyValue))),
  );
  fc.assert(fc.property(fc.array(pairs, { maxLength: 4 }), expectDelivered), { seed: SEED, numRuns: 300 });
});

it("cuts a hot key's records into bounded parcels, and keeps their order", () => {
  const tasks = [0, 1].map((task) => Array.from({ length: 120_000 }, (_, n) => ["hot", task * 1e6 + n]));
  expect(Math.max(...parcelsOf(tasks).map(({ length }) => length))).toBeLessThan(2 * 1024 * 1024);
  expectDelivered(tasks);
});

it("refuses a parcel that is damaged anywhere", () => {
  const [parcel] = parcelsOf([
    [
      ["a", 1],
      ["b", { c: 2 }],
    ],
  ]);
  for (let at = 0; at < parcel.length; at++) {
    expect(() => openParcel(Buffer.from(parcel).fill(parcel[at] ^ 1, at, at + 1))).toThrow("damaged on the way");
    expect(() => openParcel(parcel.subarray(0, at))).toThrow("damaged on the way");
  }
});

it("names the operator and the key of a value that cannot be sent", () => {
  expect(() =>
    parcelsOf([
      [
        ["fine", 1],
        ["broken", () => {}],
      ],
    ]),
  ).toThrow(/groupByKey at .* the key 'broken'.*holds a function/);
});
