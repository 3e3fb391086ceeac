import { definitionError, preview } from "@millrace/shared";
import { originOf } from "./arguments.js";

/**
 * Makes each listed method throw when it gets more arguments than the number given for it. TypeScript reports those too,
 * but a job runs without a type check, and `a.union(b, c)` or `reduceByKey(fn, { name })` would quietly do something else
 * than its author meant.
 */
export function refuseExtraArguments<T extends object>(methods: T, counts: { [Name in keyof T]?: number }): T {
  const table = methods as Record<string, (...values: unknown[]) => unknown>;
  for (const [name, count] of Object.entries(counts) as [string, number][]) {
    const method = table[name]!;
    table[name] = function (this: unknown, ...values: unknown[]): unknown {
      const given = withoutCallbackArguments(values);
      const extra = given.slice(count).find((value) => !isHarmless(value));
      if (extra === undefined) return method.apply(this, given);
      const takes = ["no arguments", "one argument"][count] ?? `at most ${count} arguments`;
      throw definitionError(originOf(name), `it takes ${takes}, and would ignore ${describe(extra)}. Remove that.`);
    };
  }
  return methods;
}

/** A method's options. A number in their place is Spark's count of partitions, which changes no result. */
export function optionsOrNone<Options extends object>(options: Options | undefined): Partial<Options> {
  return isHarmless(options) ? {} : options!;
}

function isHarmless(value: unknown): boolean {
  return value === undefined || value === null || typeof value === "number";
}

/** A method that is given to `forEach` or `map` is called with an item, its index and its array. */
function withoutCallbackArguments(values: unknown[]): unknown[] {
  const [item, index, array] = values;
  const isCallback = values.length === 3 && typeof index === "number" && Array.isArray(array) && array[index] === item;
  return isCallback ? [item] : values;
}

/** An object's values are not shown, since one of them may be a password. */
function describe(value: unknown): string {
  const [option] = typeof value === "object" && !Array.isArray(value) ? Object.keys(value!) : [];
  return option === undefined ? preview(value) : `the option "${option}"`;
}
