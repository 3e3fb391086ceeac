import { definitionError, limits, preview, type Origin } from "@millrace/shared";
import { lineageOf } from "./lineage.js";

/** Notes which method the user called, and from where. */
export function originOf(label: string): Origin {
  return { label, site: new Error() };
}

/** The engine handles records as `unknown`; the public signatures are what keep them typed. */
export type Untyped = (...values: unknown[]) => unknown;

export function checkFunction(origin: Origin, fn: unknown): Untyped {
  if (typeof fn !== "function") throw definitionError(origin, `expected a function, but got ${preview(fn)}.`);
  return fn as Untyped;
}

export function checkSyncFunction(origin: Origin, fn: unknown): Untyped {
  const checked = checkFunction(origin, fn);
  if (/^Async(Generator)?Function$/.test(checked.constructor.name)) {
    throw definitionError(origin, "the function is async, and nothing here would await it. Do that work in mapAsync.");
  }
  return checked;
}

export function checkInteger(origin: Origin, what: string, value: unknown, least: number, most = Infinity): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least && value <= most) return value;
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw definitionError(origin, `${what} must be a whole number ${range}, but is ${preview(value)}.`);
}

export function checkDuration(origin: Origin, what: string, value: unknown): number {
  return checkInteger(origin, `${what}, in milliseconds,`, value, 1);
}

export function checkName(origin: Origin, name: unknown): string {
  if (typeof name === "string" && name !== "" && name.length <= limits.nameLength && name.isWellFormed()) return name;
  throw definitionError(origin, `a name is text of 1 to ${limits.nameLength} characters, but got ${preview(name)}.`);
}

/** A misspelt option would otherwise be ignored, and its default would quietly apply. */
export function checkOptions(origin: Origin, options: unknown, known: readonly string[]): void {
  // A list, a Map, a stream or an RDD has no properties that would be reported below, and would pass for no options.
  if (typeof options !== "object" || options === null || Symbol.iterator in options || lineageOf(options)) {
    throw definitionError(origin, `expected an object of options, but got ${preview(options)}.`);
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw definitionError(origin, `there is no option "${unknown}". The options are ${known.join(", ")}.`);
  }
}

export function checkIterable<T>(origin: Origin, what: string, value: Iterable<T>): T[] {
  if (typeof value === "object" && value !== null && Symbol.iterator in value) return [...value];
  throw definitionError(origin, `${what} must be an array or another iterable, but is ${preview(value)}.`);
}
