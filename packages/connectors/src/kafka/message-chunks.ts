// Executors encode a sink's messages into chunks, so that the driver has only to copy their bytes. For each message a
// chunk has the number that picks its partition (4 bytes), its timestamp (8), the length of its body (4), and the body:
// the key, the value and the headers, as they stand in a Kafka record.
import { preview, type SinkPartition } from "@millrace/shared";
import { textOrJson } from "../json-text.js";
import { keyHash } from "./key-hash.js";
import { varintLength, writeVarint } from "./varint.js";

type HeaderObject = Readonly<Record<string, unknown>>;
type HeaderList = readonly (readonly [name: string, value: unknown])[];

/** Strings and bytes are sent as they are, `null` and `undefined` as Kafka's null, and the rest as JSON. */
export interface KafkaMessage<Headers = HeaderObject> {
  readonly key?: unknown;
  readonly value: unknown;
  /** An object, or a list of `[name, value]` in which a name may repeat. */
  readonly headers?: Headers;
  /** A `Date` or epoch milliseconds. The default is the time of sending. */
  readonly timestamp?: unknown;
}

export type SinkRecord = string | KafkaMessage<HeaderObject | HeaderList>;

/** A message in a chunk. Its body lies from `start` to `end`. */
export interface EncodedMessage {
  /** Its partition is this number modulo the topic's partitions. */
  readonly spread: number;
  readonly timestamp: number;
  readonly chunk: Buffer;
  readonly start: number;
  readonly end: number;
}

type Content = string | Uint8Array | null;

const ID_HEADER = "millrace-id";
const HEAD_BYTES = 16;
const NULL_LENGTH = -1;
const NO_TIMESTAMP = -1;
const chunkBytes = 256 * 1024;
/** In milliseconds, the years 1973 and 9999. Times of today in seconds and in microseconds lie outside them. */
const usualTimes = { from: 1e11, to: 253_402_300_799_999 };

export function encodeMessages(
  records: readonly SinkRecord[],
  { writer, id, time, partition }: SinkPartition,
  warn: (message: string) => void,
): Buffer[] {
  const chunks: Buffer[] = [];
  let chunk = Buffer.allocUnsafeSlow(chunkBytes);
  let at = 0;
  // A chunk is copied to its own size, because a message to the driver takes along all the memory under it.
  const finish = (): void => {
    const copy = Buffer.allocUnsafeSlow(at);
    if (chunk.copy(copy, 0, 0, at) > 0) chunks.push(copy);
    at = 0;
  };
  for (const [index, record] of records.entries()) {
    const message = checkMessage(record);
    const [key, value] = [contentOf(message.key), contentOf(message.value)];
    const headers = headersOf(message.headers);
    headers.push(ID_HEADER, `${writer}-${time}-${partition}-${index}`);
    const room = headers.reduce(
      (sum, content) => sum + roomFor(content),
      2 * HEAD_BYTES + roomFor(key) + roomFor(value),
    );
    if (at + room > chunk.length) finish();
    if (room > chunk.length) chunk = Buffer.allocUnsafeSlow(room);

    const start = at + HEAD_BYTES;
    let end = writeContent(chunk, start, key);
    chunk.writeUInt32LE(key === null ? (id + partition) % 2 ** 31 : keyHash(chunk, end - lengthOf(key), end), at);
    end = writeVarint(chunk, writeContent(chunk, end, value), headers.length / 2);
    for (const content of headers) end = writeContent(chunk, end, content);
    chunk.writeDoubleLE(timestampOf(message.timestamp, warn), at + 4);
    chunk.writeUInt32LE(end - start, at + 12);
    at = end;
    if (at >= chunkBytes) finish();
  }
  finish();
  return chunks;
}

export function* messagesOf(bytes: Uint8Array): Generator<EncodedMessage> {
  const chunk = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const now = Date.now();
  for (let at = 0; at < chunk.length;) {
    const [given, start] = [chunk.readDoubleLE(at + 4), at + HEAD_BYTES];
    const end = start + chunk.readUInt32LE(at + 12);
    yield { spread: chunk.readUInt32LE(at), timestamp: given === NO_TIMESTAMP ? now : given, chunk, start, end };
    at = end;
  }
}

function checkMessage(record: SinkRecord): Exclude<SinkRecord, string> {
  if (typeof record === "string") return { value: record };
  if (typeof record === "object" && record !== null && "value" in record) return record;
  throw new TypeError(
    `kafkaSink takes strings or { key, value, headers, timestamp }, but got ${preview(record)}. Map it to one first.`,
  );
}

/** Names and values in turn. A record that was read from Kafka may bring an id along, which is left out. */
function headersOf(headers: HeaderObject | HeaderList | undefined): Content[] {
  const flat: Content[] = [];
  if (!headers) return flat;
  for (const header of (Array.isArray(headers) ? headers : Object.entries(headers)) as unknown[]) {
    if (!Array.isArray(header) || typeof header[0] !== "string") {
      throw new TypeError(`kafkaSink takes a list of headers as [name, value] pairs, but got ${preview(header)}.`);
    }
    if (header[0] !== ID_HEADER) flat.push(header[0], contentOf(header[1]));
  }
  return flat;
}

/** A program may have a `timestamp` of its own kind on its records, so one that Kafka cannot take is not an error. */
function timestampOf(given: unknown, warn: (message: string) => void): number {
  if (given === undefined || given === null || given === NO_TIMESTAMP) return NO_TIMESTAMP;
  const time = given instanceof Date ? given.getTime() : given;
  if (typeof time !== "number" || !(time >= 0 && time <= usualTimes.to)) {
    warn(`kafkaSink got the timestamp ${preview(given)}, and uses the time of sending. Give a Date or milliseconds.`);
    return NO_TIMESTAMP;
  }
  if (time < usualTimes.from) {
    warn(`kafkaSink got the timestamp ${time}, so old that Kafka may delete the record. Is it in seconds?`);
  }
  return Math.floor(time);
}

function contentOf(content: unknown): Content {
  if (content === null || content === undefined) return null;
  return content instanceof Uint8Array ? content : textOrJson(content);
}

function lengthOf(content: string | Uint8Array): number {
  return typeof content === "string" ? Buffer.byteLength(content) : content.length;
}

/** At least the bytes that the content takes. UTF-8 needs up to three for each unit of a string. */
function roomFor(content: Content): number {
  const length = content === null ? 0 : (typeof content === "string" ? 3 : 1) * content.length;
  return varintLength(length) + length;
}

function writeContent(chunk: Buffer, at: number, content: Content): number {
  if (content === null) return writeVarint(chunk, at, NULL_LENGTH);
  const length = lengthOf(content);
  const start = writeVarint(chunk, at, length);
  if (typeof content === "string") chunk.write(content, start, length);
  else chunk.set(content, start);
  return start + length;
}
