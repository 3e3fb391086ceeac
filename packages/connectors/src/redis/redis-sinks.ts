import { preview, type Sink } from "@millrace/shared";
import { textOrJson } from "../json-text.js";
import { OptionChecks } from "../option-checks.js";
import { RedisKey, type RedisOptions } from "./redis-key.js";
import { maxArguments, stagedSink } from "./staged-writes.js";

/**
 * Adds each record to a Redis stream, exactly once and in order. A plain object's properties become the entry's fields,
 * and any other record becomes the field `value`. Strings are written as they are, and the rest as JSON.
 */
export function redisStreamSink(options: RedisOptions): Sink<unknown> {
  const key = new RedisKey(new OptionChecks("redisStreamSink", options, ["url", "key"]), "stream");
  return stagedSink("redisStreamSink", key, "stream", entryOf);
}

/**
 * Mirrors `[key, value]` pairs, such as those of `changes()`, as the fields of one Redis hash. A value of `undefined`
 * deletes its field. Strings are written as they are, and the rest as JSON.
 */
export function redisHashSink(options: RedisOptions): Sink<readonly [unknown, unknown]> {
  const key = new RedisKey(new OptionChecks("redisHashSink", options, ["url", "key"]), "hash");
  return stagedSink("redisHashSink", key, "hash", fieldOf);
}

function entryOf(record: unknown): string[] {
  const fields = isPlain(record) ? Object.entries(record).filter(([, value]) => value !== undefined) : [];
  if (fields.length === 0) return ["value", textOrJson(record)];
  if (2 * fields.length <= maxArguments) return fields.flatMap(([name, value]) => [name, textOrJson(value)]);
  throw new RangeError(
    `An entry can have ${maxArguments / 2} fields, and a record has ${fields.length}. Nest them in one.`,
  );
}

function fieldOf(record: readonly [unknown, unknown]): string[] {
  if (!Array.isArray(record) || record.length !== 2) {
    throw new TypeError(`redisHashSink takes [key, value] pairs, but got ${preview(record)}. Map it to one first.`);
  }
  const field = textOrJson(withSortedProperties(record[0]));
  return record[1] === undefined ? [field] : [field, textOrJson(record[1])];
}

/**
 * Two keys that differ only in the order of their properties are the same key, so they must give the same field name.
 */
function withSortedProperties(key: unknown): unknown {
  if (Array.isArray(key)) return key.map(withSortedProperties);
  if (!isPlain(key)) return key;
  return Object.fromEntries(
    Object.keys(key)
      .sort()
      .map((name) => [name, withSortedProperties(key[name])]),
  );
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === "object" &&
    value !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value) as null)
  );
}
