import { operatorFailure, preview, type Origin } from "../user-code.js";
import type { Fold, FoldContext } from "./functions.js";

// Checks on what user functions return, which types cannot make for a job written in JavaScript.

export function asPair(record: unknown): readonly [unknown, unknown] {
  if (Array.isArray(record) && record.length === 2) return record as [unknown, unknown];
  throw new TypeError("The record is not a [key, value] pair. Map it to one first.");
}

/** A mistake in the job and not in a record, so `onRecordError: "skip"` does not apply to it. */
export class PromiseReturned extends TypeError {}

export function promiseReturned(promise: Promise<unknown>): PromiseReturned {
  // Nobody will await it, and its rejection must not hide this error.
  promise.catch(() => {});
  return new PromiseReturned("The function returned a promise, which nothing here would await. Use mapAsync.");
}

/** What a `flatMap` function gave, as an array. */
export function toRecords(result: unknown): unknown[] {
  if (Array.isArray(result)) return result;
  if (result instanceof Promise) throw promiseReturned(result);
  if (result !== null && result !== undefined && Symbol.iterator in Object(result)) {
    return [...(result as Iterable<unknown>)];
  }
  throw new TypeError(`The function must return an array or another iterable, but returned ${preview(result)}.`);
}

/** Ends a fold, and gives its records as an array, whichever kind of iterable or promise it chose. */
export async function foldResults(origin: Origin, fold: Fold, context: FoldContext): Promise<unknown[]> {
  try {
    const result = await fold.finish(context);
    if (!(Symbol.asyncIterator in Object(result))) return toRecords(result);
    const records: unknown[] = [];
    for await (const record of result) records.push(record);
    return records;
  } catch (thrown) {
    throw operatorFailure(origin, thrown);
  }
}

/**
 * A fold whose function may change its first record in place. Other readers of the stream see the same object, so the
 * executor sets `copy`, and the fold copies that record first.
 */
export interface MergingFold extends Fold {
  copy: (record: unknown) => unknown;
}
