import fc from "fast-check";
import { expect, it } from "vitest";
import { kafkaSink, kafkaSource } from "../src/kafka/index.js";
import { loadClient } from "../src/kafka/load-client.js";
import { encodeMessages, messagesOf } from "../src/kafka/message-chunks.js";
import { nullBytes } from "../src/kafka/nulls.js";
import { recordBatch } from "../src/kafka/record-batch.js";

const place = { id: 1, time: 1000, partition: 2, writer: "w", directory: "/" };

it("encodes any messages as the client reads them, and hashes keys as it does", async () => {
  const { crc32c, murmur2, Reader, readRecordsBatch } = await loadClient();
  const long = fc.constant("€".repeat(100_000));
  const content = fc.oneof(fc.constant(null), fc.string({ unit: "binary" }), fc.uint8Array({ maxLength: 200 }));
  const message = fc.record({
    key: content,
    value: fc.oneof({ arbitrary: content, weight: 20 }, { arbitrary: long, weight: 1 }),
    headers: fc.array(fc.tuple(fc.constantFrom("a", "é", ""), content), { maxLength: 3 }),
    timestamp: fc.integer({ min: 0, max: 2e14 }),
  });
  const hex = (bytes: string | Uint8Array | null) =>
    bytes === null || bytes === nullBytes ? null : Buffer.from(bytes).toString("hex");
  const property = fc.property(fc.array(message, { minLength: 1 }), (messages) => {
    const encoded = encodeMessages(messages, place, () => {}).flatMap((chunk) => [...messagesOf(chunk)]);
    const batch = readRecordsBatch(Reader.from(recordBatch(encoded, undefined, crc32c)));
    expect(
      batch.records.map(({ key, value, headers, timestampDelta }) => [
        ...[key, value, ...headers.flat()].map(hex),
        Number(batch.firstTimestamp + timestampDelta),
      ]),
    ).toEqual(
      messages.map(({ key, value, headers, timestamp }, index) => [
        ...[key, value, ...headers.flat(), "millrace-id", `w-1000-2-${index}`].map(hex),
        timestamp,
      ]),
    );
    expect(encoded.map(({ spread }) => spread)).toEqual(
      messages.map(({ key }) => (key === null ? 3 : murmur2(Buffer.from(key)) & 0x7fffffff)),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

it.each<[object, string]>([
  [{ sasl: { mechanism: "OAUTHBEARER" } }, "as its token option"],
  [{ sasl: { mechanism: "OAUTHBEARER", username: "a", password: "b" } }, 'has no option "username"'],
  [{ sasl: { mechanism: "OAUTHBEARER", token: "t", extensions: { auth: "x" } } }, "needs extensions"],
  [{ sasl: { mechanism: "oauth" } }, '"OAUTHBEARER" as its mechanism'],
  [{ groupId: "" }, "as its groupId option"],
  [{ headers: true }, '"object" or "list"'],
])("refuses a source with %j", (options, message) => {
  expect(() => kafkaSource({ brokers: "127.0.0.1", topics: "in", ...options })).toThrow(message);
});

it("refuses a sink's wrong options and headers", () => {
  const options: object = { transactions: "yes" };
  expect(() => kafkaSink({ brokers: "127.0.0.1", topic: "out", ...options })).toThrow("true or false");
  expect(() => encodeMessages([{ value: "v", headers: ["a"] as never }], place, () => {})).toThrow("[name, value]");
});
