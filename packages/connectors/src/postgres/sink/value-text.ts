import { types } from "node:util";
import { jsonText } from "../../json-text.js";
import type { ValueType } from "../catalog.js";

/** Gives a value, which is neither `null` nor `undefined`, in the text form that PostgreSQL reads for a column. */
export type ValueWriter = (value: unknown) => string;

/** The message says what is wrong with the value, after the word "it". */
export class UnfitValueError extends Error {}

export function writerFor({ name, element }: ValueType): ValueWriter {
  if (element) return arrayWriter(element);
  if (isJson(name)) return exactJson;
  if (name === "bytea") return bytesText;
  if (name !== "timestamptz" && name !== "timestamp" && name !== "date") return plainText;
  // The bounds of windows and the times of batches are milliseconds.
  return (value) =>
    value instanceof Date
      ? dateText(value)
      : plainText(typeof value === "number" && Number.isFinite(value) ? new Date(value) : value);
}

export const isJson = (typeName: string): boolean => typeName === "json" || typeName === "jsonb";

function plainText(value: unknown): string {
  if (typeof value === "string") {
    if (!value.includes("\0")) return value.isWellFormed() ? value : value.toWellFormed();
    throw new UnfitValueError("has the character U+0000, which PostgreSQL's text cannot hold");
  }
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : String(value);
  if (typeof value === "boolean" || typeof value === "bigint") return String(value);
  if (typeof value !== "object") throw new UnfitValueError(`is a ${typeof value}`);
  if (types.isDate(value)) return dateText(value);
  if (types.isUint8Array(value)) throw new UnfitValueError("is bytes, which need a column of the type bytea");
  // Classes for decimals and dates give their text by `toJSON`.
  const plain = (value as { toJSON?(): unknown }).toJSON?.() ?? value;
  return typeof plain === "object" ? exactJson(plain) : plainText(plain);
}

const MINUTE_MS = 60_000;
const SECONDS = Array.from({ length: 60 }, (_, second) => `${String(second).padStart(2, "0")}.`);
const MILLISECONDS = Array.from({ length: 1000 }, (_, ms) => `${String(ms).padStart(3, "0")}Z`);
/** `toISOString` costs as much as the rest of a row, and neighbouring rows are often of the same minute. */
const lastMinute = { start: NaN, text: "" };

function dateText(date: Date): string {
  const time = date.getTime();
  const within = time - lastMinute.start;
  if (within >= 0 && within < MINUTE_MS) {
    return lastMinute.text + SECONDS[Math.floor(within / 1000)]! + MILLISECONDS[within % 1000]!;
  }
  const text = wholeDateText(date);
  if (text.endsWith("Z"))
    [lastMinute.start, lastMinute.text] = [Math.floor(time / MINUTE_MS) * MINUTE_MS, text.slice(0, -7)];
  return text;
}

/** In UTC. PostgreSQL has no year 0, and takes no sign before a year. */
function wholeDateText(date: Date): string {
  const year = date.getUTCFullYear();
  if (Number.isNaN(year)) throw new UnfitValueError("is not a valid date");
  const text = date.toISOString();
  if (year >= 1 && year <= 9999) return text;
  const rest = text.slice(text.indexOf("-", 1)).replace("T", " ");
  return year > 0 ? `${year}${rest}` : `${String(1 - year).padStart(4, "0")}${rest} BC`;
}

function bytesText(value: unknown): string {
  if (typeof value === "string") return bytesText(Buffer.from(value));
  if (!ArrayBuffer.isView(value)) throw new UnfitValueError("is neither bytes nor a string");
  return `\\x${Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("hex")}`;
}

/** JSON as the other sinks write it, except that a bigint is a number, since PostgreSQL keeps all its digits. */
function exactJson(value: unknown): string {
  if (!holdsBigint(value)) return jsonText(value);
  if (typeof value === "bigint") return String(value);
  if (isList(value)) return `[${Array.from(value, exactJson).join(",")}]`;
  const members = Object.entries(value as object).filter(([, member]) => member !== undefined);
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${exactJson(member)}`).join(",")}}`;
}

function holdsBigint(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value === "bigint";
  if ("toJSON" in value || types.isUint8Array(value)) return false;
  return (isList(value) ? [...value] : Object.values(value)).some(holdsBigint);
}

function isList(value: unknown): value is Iterable<unknown> {
  if (Array.isArray(value) || types.isSet(value) || types.isMap(value)) return true;
  return types.isTypedArray(value) && !types.isUint8Array(value);
}

function arrayWriter(element: ValueType): ValueWriter {
  const write = writerFor(element);
  // In an array of JSON, an inner array is a value and not a dimension.
  const nests = !isJson(element.name) && !element.element;
  const itemText = (item: unknown): string => {
    if (item === null || item === undefined) return "NULL";
    return nests && isList(item) ? listText(item) : `"${write(item).replace(/["\\]/g, "\\$&")}"`;
  };
  const listText = (items: Iterable<unknown>): string => `{${Array.from(items, itemText).join(element.delimiter)}}`;
  return (value) => (isList(value) ? listText(value) : plainText(value));
}
