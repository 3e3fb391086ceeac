/**
 * A key or value that would not come back as it went in. The message is a clause, which the catcher completes with the
 * operator and the key.
 */
export class UnstorableError extends Error {
  override readonly name = "UnstorableError";
}

/** Such as "a function" or "an instance of Session". */
export function describeType(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (typeof value !== "object") return `a ${typeof value}`;
  if (value instanceof Promise) return "a promise";
  const prototype = Object.getPrototypeOf(value) as { constructor?: { name?: string } } | null;
  return `an instance of ${prototype?.constructor?.name || "an unnamed class"}`;
}
