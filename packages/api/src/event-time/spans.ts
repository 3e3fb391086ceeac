import { definitionError, type Origin } from "@millrace/shared";
import { checkInteger } from "../arguments.js";

/** A thousand years. Sums of a time and a few spans then stay exact whole numbers. */
const LONGEST_SPAN_MS = 1000 * 365.25 * 86_400_000;

/** Checks a length of event time. Without `least`, it may be negative. */
export function checkSpan(origin: Origin, what: string, value: unknown, least = -LONGEST_SPAN_MS): number {
  const spanMs = checkInteger(origin, `${what}, in milliseconds,`, value, least);
  if (spanMs <= LONGEST_SPAN_MS) return spanMs;
  throw definitionError(origin, `${what} is ${spanMs} ms, which is more than a thousand years. It is in milliseconds.`);
}
