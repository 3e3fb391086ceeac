import { inspect } from "node:util";

/** A record as `print` shows it. A pair reads `(key,value)`, as in Spark; arrays inside it read `[1,2]`. */
export function formatRecord(record: unknown): string {
  if (!Array.isArray(record)) return formatPart(record, 0);
  return `(${record.map((part) => formatPart(part, 0)).join(",")})`;
}

/** Stops at an array that contains itself. */
const DEEPEST = 8;

function formatPart(value: unknown, depth: number): string {
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value) && depth < DEEPEST) return `[${value.map((item) => formatPart(item, depth + 1)).join(",")}]`;
  const { toString } = value as { toString?: unknown };
  const builtIn = value instanceof Date || ArrayBuffer.isView(value) || Array.isArray(value);
  if (!builtIn && typeof toString === "function" && toString !== Object.prototype.toString)
    return String(toString.call(value));
  return inspect(value, { depth: DEEPEST, breakLength: Infinity, compact: true });
}
