// JSON.parse rounds a whole number past 2^53, and on Node 20 a reviver cannot see its digits.
import { randomUUID } from "node:crypto";
import { limits } from "./limits.js";

/** Written out, because V8 then skips ahead several characters at a time, which it does not do for `\d{16}`. */
const sixteenDigits = new RegExp("\\d".repeat(16));

/** Like `JSON.parse`, but a whole number beyond `Number.MAX_SAFE_INTEGER` becomes a `bigint`, and so stays exact. */
export function parseJson(json: string, mostDigits = Infinity): unknown {
  const parsed: unknown = JSON.parse(json);
  return hasLongDigits(json) && mayBeRounded(parsed) ? parseWithBigints(json, mostDigits) : parsed;
}

/** A quick first test. It is false only if the JSON has no whole number that a double might round. */
export function hasLongDigits(json: string): boolean {
  return sixteenDigits.test(json);
}

/** Whether a parsed value has a number outside the safe range. Most long digits are fractions, or lie in strings. */
export function mayBeRounded(value: unknown, depth = 0): boolean {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object" || value === null) return false;
  if (depth > limits.nestingDepth) return true;
  if (Array.isArray(value)) return value.some((item) => mayBeRounded(item, depth + 1));
  for (const key in value) if (mayBeRounded((value as Record<string, unknown>)[key], depth + 1)) return true;
  return false;
}

/** The start of a string that stands for a bigint. It is random, so that no input has it. */
const mark = randomUUID().slice(-17);
const quoteOrLongNumber = /"|-?\d[\d.eE+-]{15,}/g;

/** Parses JSON that is known to be valid, with a bigint for each whole number outside the safe range. */
export function parseWithBigints(json: string, mostDigits = Infinity): unknown {
  let marked = "";
  let copied = 0;
  quoteOrLongNumber.lastIndex = 0;
  for (let match; (match = quoteOrLongNumber.exec(json));) {
    const [token] = match;
    if (token === '"') quoteOrLongNumber.lastIndex = afterString(json, match.index);
    else if (!/[.eE]/.test(token) && !Number.isSafeInteger(Number(token))) {
      if (token.replace("-", "").length > mostDigits)
        throw new RangeError(`a whole number has more than ${mostDigits} digits, so it must be a string`);
      marked += `${json.slice(copied, match.index)}"${mark}${token}"`;
      copied = match.index + token.length;
    }
  }
  const root = [JSON.parse(marked + json.slice(copied)) as unknown];
  if (copied > 0) restoreBigints(root);
  return root[0];
}

function afterString(json: string, opening: number): number {
  for (let at = json.indexOf('"', opening + 1); ; at = json.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (json[at - 1 - backslashes] === "\\") backslashes++;
    if (backslashes % 2 === 0) return at + 1;
  }
}

/** A loop, since JSON can be nested more deeply than calls can. */
function restoreBigints(root: object): void {
  const holders = [root as Record<string, unknown>];
  for (const holder of holders) {
    for (const key of Object.keys(holder)) {
      const value = holder[key];
      if (typeof value === "string" && value.startsWith(mark)) holder[key] = BigInt(value.slice(mark.length));
      else if (typeof value === "object" && value !== null) holders.push(value as Record<string, unknown>);
    }
  }
}
