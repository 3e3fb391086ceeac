import { ForeignInstance } from "@millrace/codec";
import { limits, messageOf, preview } from "@millrace/shared";

/**
 * Thrown for JSON that cannot be a key or a state. The message is half a sentence, to which the caller adds where it
 * happened.
 */
export class NotState extends Error {}

/** Makes the object that stands for an instance of a registered class. */
export type Instantiate = (className: string, fields: object) => object;

const TYPED_ARRAYS = new Map(
  [
    ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array],
    ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array],
  ].map((type) => [`$${type.name}`, type as unknown as { from(items: unknown[]): ArrayLike<unknown> }]),
);

/** One level of nesting in a value can take three levels in JSON, as in `{"$map":[[key,value]]}`. */
const JSON_DEPTH = 3 * limits.nestingDepth + 3;

/** `JSON.parse`, except that a whole number which would be rounded is refused: two ids would become one key. */
export function parseExactly(text: string): unknown {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new NotState(`it is not JSON (${messageOf(error).replace(/\p{Cc}/gu, "?")})`);
  }
  if (/\d{16}/.test(text)) checkIntegers(text);
  return parsed;
}

function checkIntegers(json: string): void {
  let inString = false;
  for (const [token] of json.matchAll(/\\.|"|\d[\d.eE+-]*/g)) {
    if (token === '"') inString = !inString;
    if (inString || !/^\d{16,300}$/.test(token)) continue;
    if (String(Number(token)) === token || BigInt(Number(token)) === BigInt(token)) continue;
    throw new NotState(`${token} is too large to be an exact number. Write it as {"$bigint":"${token}"}, or in quotes`);
  }
}

/** The inverse of `toJson`. */
export function fromJson(
  json: unknown,
  instantiate: Instantiate = (className, fields) => new ForeignInstance(className, fields),
  depth = 0,
): unknown {
  if (json === Infinity || json === -Infinity) throw new NotState("it has a number that is too large for a double");
  if (typeof json !== "object" || json === null) return json;
  if (depth > JSON_DEPTH) throw new NotState(`it nests deeper than ${limits.nestingDepth} levels`);
  const inner = (part: unknown): unknown => fromJson(part, instantiate, depth + 1);
  if (Array.isArray(json)) return json.map(inner);
  const [tag, ...others] = Object.keys(json);
  if (!tag?.startsWith("$") || others.length > 0) return fieldsOf(json, inner);
  const body = (json as Record<string, unknown>)[tag];
  if (tag === "$undefined" && body === true) return undefined;
  const value = fromTagged(tag, body, inner, instantiate);
  if (value !== undefined) return value;
  throw new NotState(
    `${preview(json)} is none of the forms that \`state export\` prints. ` +
      `If it is an ordinary object, wrap it as {"$object":{…}}`,
  );
}

type Inner = (part: unknown) => unknown;

/** `undefined` if the body does not fit the tag. */
function fromTagged(tag: string, body: unknown, inner: Inner, instantiate: Instantiate): unknown {
  if (tag === "$date" && body === null) return new Date(NaN);
  if (typeof body === "string") return fromText(tag, body);
  if (typeof body !== "object" || body === null) return undefined;
  if (Array.isArray(body)) return fromList(tag, body.map(inner), instantiate);
  if (tag === "$object") return fieldsOf(body, inner);
  return tag === "$bareObject" ? Object.setPrototypeOf(fieldsOf(body, inner), null) : undefined;
}

function fromText(tag: string, text: string): unknown {
  switch (tag) {
    case "$number":
      return ["NaN", "Infinity", "-Infinity", "-0"].includes(text) ? Number(text) : undefined;
    case "$bigint":
      return /^-?\d+$/.test(text) ? BigInt(text) : undefined;
    case "$date":
      return dateOf(text);
    case "$bytes": {
      const bytes = Buffer.from(text, "base64");
      return bytes.toString("base64") === text ? bytes : undefined;
    }
    default:
      return undefined;
  }
}

/**
 * Stricter than `new Date`, which takes a time without a zone as local time, and the 30th of February as a day in
 * March.
 */
function dateOf(text: string): Date | undefined {
  const day = /^((?:[+-]\d\d)?\d{4}-\d\d-\d\d)[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)$/.exec(text)?.[1];
  const date = new Date(text.replace(" ", "T"));
  if (day === undefined || Number.isNaN(date.getTime())) return undefined;
  return new Date(`${day}T00:00Z`).toJSON()?.startsWith(day) ? date : undefined;
}

function fromList(tag: string, items: unknown[], instantiate: Instantiate): unknown {
  if (tag === "$set") return new Set(items);
  if (tag === "$map")
    return items.every((item) => Array.isArray(item) && item.length === 2) ? new Map(items as never) : undefined;
  if (tag === "$class") {
    const [name, fields] = items;
    const hasFields = Array.isArray(fields) || (fields && Object.getPrototypeOf(fields) === Object.prototype);
    return typeof name === "string" && hasFields && items.length === 2
      ? instantiate(name, fields as object)
      : undefined;
  }
  const type = TYPED_ARRAYS.get(tag);
  const itemType = tag.startsWith("$Big") ? "bigint" : "number";
  if (!type || items.some((item) => typeof item !== itemType)) return undefined;
  const array = type.from(items);
  // An integer that does not fit would wrap around.
  return tag.startsWith("$Float") || items.every((item, index) => item === array[index]) ? array : undefined;
}

function fieldsOf(object: object, inner: Inner): object {
  return Object.fromEntries(Object.entries(object).map(([name, field]) => [name, inner(field)]));
}
