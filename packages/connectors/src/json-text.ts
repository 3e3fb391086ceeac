/**
 * A value as plain JSON, for other programs to read. What JSON would drop or refuse gets a form that keeps its content:
 * a string for a bigint, `NaN` or an infinity, base64 for bytes, and an array for a `Set`, a `Map` or a typed array.
 */
export function jsonText(value: unknown): string {
  return JSON.stringify(value, plainForm) ?? "null";
}

/** A string as it is, and anything else as JSON. */
export function textOrJson(value: unknown): string {
  return typeof value === "string" ? value : jsonText(value);
}

function plainForm(this: Record<string, unknown>, name: string, value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
  if (typeof value !== "object" || value === null) return value;
  // `value` is the result of `toJSON`, so look at the original to recognise a Buffer.
  const given = this[name];
  if (given instanceof Uint8Array) return Buffer.from(given).toString("base64");
  if (value instanceof Map || value instanceof Set) return [...value];
  return ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value;
}
