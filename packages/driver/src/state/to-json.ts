import { ForeignInstance } from "@millrace/codec";
import type { Json } from "@millrace/shared";

/**
 * A key or state as JSON that loses nothing. What JSON has no form for is an object with one property whose name starts
 * with `$`, and an object that could be taken for one of those is wrapped in `$object`.
 */
export function toJson(value: unknown): Json {
  switch (typeof value) {
    case "undefined":
      return { $undefined: true };
    case "bigint":
      return { $bigint: String(value) };
    case "number":
      return Object.is(value, -0) ? { $number: "-0" } : Number.isFinite(value) ? value : { $number: String(value) };
    case "object":
      return value === null ? null : objectToJson(value);
    default:
      return value as Json;
  }
}

function objectToJson(value: object): Json {
  if (Array.isArray(value)) return value.map(toJson);
  if (value instanceof Date) return { $date: value.toJSON() };
  if (value instanceof Map) return { $map: toJson([...value]) };
  if (value instanceof Set) return { $set: toJson([...value]) };
  if (value instanceof ForeignInstance) return { $class: [value.className, toJson(value.fields)] };
  if (Buffer.isBuffer(value)) return { $bytes: value.toString("base64") };
  if (ArrayBuffer.isView(value)) return { [`$${value.constructor.name}`]: toJson([...(value as Uint8Array)]) };
  const fields = Object.fromEntries(Object.entries(value).map(([name, field]) => [name, toJson(field)]));
  if (Object.getPrototypeOf(value) === null) return { $bareObject: fields };
  const names = Object.keys(fields);
  return names.length === 1 && names[0]!.startsWith("$") ? { $object: fields } : fields;
}
