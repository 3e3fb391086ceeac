import * as library from "@platformatic/kafka";
import { expect, it, vi } from "vitest";
import { keepNulls, nullBytes } from "../src/kafka/nulls.js";

const methods = () => [
  Reflect.get(library.Reader.prototype, "readVarIntBytes"),
  Reflect.get(library.Writer.prototype, "appendVarIntBytes"),
];

function roundTrip(key: Buffer, value: Buffer) {
  const { buffer } = library.createRecordsBatch([{ topic: "t", key, value }]);
  return library.readRecordsBatch(library.Reader.from(buffer)).records[0]!;
}

it.each([
  ["writes records without the wrapped method", { Writer: class extends library.Writer {} }],
  ["reads records without the wrapped method", { Reader: class extends library.Reader {} }],
  ["no longer exports its record codec", { readRecordsBatch: undefined }],
])("refuses a client that %s, and leaves it as it was", (_, change) => {
  const before = methods();
  expect(() => keepNulls({ ...library, ...change } as typeof library)).toThrow("cannot tell null keys and values");
  expect(methods()).toEqual(before);
});

it("tells null from empty, also after a second copy of Millrace has wrapped the client", async () => {
  keepNulls(library);
  vi.resetModules();
  const second = await import("../src/kafka/nulls.js");
  expect(second.keepNulls).not.toBe(keepNulls);
  second.keepNulls(library);

  const record = roundTrip(Buffer.alloc(0), nullBytes);
  expect(record.key).not.toBe(nullBytes);
  expect(record.key).toHaveLength(0);
  expect(record.value).toBe(nullBytes);
  expect(roundTrip(nullBytes, Buffer.from("text")).value.toString()).toBe("text");
});
