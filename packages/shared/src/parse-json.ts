import { randomUUID } from "node:crypto";

/** An escape, a quote or a number. Matching a whole string at once could overflow the stack. */
const TOKENS = /\\.|"|-?\d[\d.eE+-]*/g;
/** `BigInt` takes more than linear time, so a longer run of digits is read as `JSON.parse` reads it. */
const LONG_INTEGER = /^-?\d{16,1000}$/;

/** Like `JSON.parse`, but a whole number beyond `Number.MAX_SAFE_INTEGER` becomes a `bigint`, and so stays exact. */
export function parseJson(text: string): unknown {
  const parsed: unknown = JSON.parse(text);
  if (!/\d{16}/.test(text)) return parsed;
  // No text can hold this mark by chance, or on purpose.
  const mark = randomUUID();
  let inString = false;
  const marked = text.replace(TOKENS, (token) => {
    if (token === '"') inString = !inString;
    return inString || !LONG_INTEGER.test(token) || Number.isSafeInteger(Number(token)) ? token : `"${mark}${token}"`;
  });
  if (marked.length === text.length) return parsed;
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === "string" && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
  );
}
