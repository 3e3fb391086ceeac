import { Section } from "@millrace/codec";
import { promiseReturned, type Aggregation } from "@millrace/shared";
import type { KeyedEntries } from "@millrace/state";

/**
 * Folds values into the entries of slices or sessions, and makes windows' results of them. A window that collects its
 * values keeps each as an entry of its own, so that adding one does not rewrite the others.
 */
export class Aggregator {
  constructor(
    private readonly aggregation: Aggregation,
    private readonly entries: KeyedEntries,
  ) {}

  add(id: number, value: unknown, time: number): void {
    const { entries } = this;
    const { create, add, collects } = this.aggregation;
    if (collects) {
      if (!entries.has(id)) entries.set(id, 0);
      entries.append(Section.item, time, value);
    } else if (entries.has(id)) {
      entries.set(id, checked(add(entries.get(id), value), "add"));
    } else {
      entries.set(id, create ? checked(add(checked(create(), "create"), value), "add") : value);
    }
  }

  merge(left: unknown, right: unknown): unknown {
    const { merge, collects } = this.aggregation;
    return collects ? 0 : checked(merge(left, right), "merge");
  }

  /** The result of the window from `start` to `end`, whose aggregates are the entries `ids`. They stay as they are. */
  resultOf(ids: readonly number[], start: number, end: number): unknown {
    const { entries } = this;
    const { result, collects } = this.aggregation;
    if (collects) return entries.between(Section.item, start, end - 1).map((id) => entries.copy(id));
    let total = entries.copy(ids[0]!);
    for (let index = 1; index < ids.length; index++) total = this.merge(total, entries.copy(ids[index]!));
    const value = result ? result(total) : total;
    if (value instanceof Promise) throw promiseReturned(value);
    return value;
  }

  /** Forgets the collected values from `start` to `end`. */
  forget(start: number, end: number): void {
    if (!this.aggregation.collects) return;
    for (const id of this.entries.between(Section.item, start, end - 1)) this.entries.remove(id);
  }
}

function checked(accumulator: unknown, step: "create" | "add" | "merge"): unknown {
  if (accumulator instanceof Promise) throw promiseReturned(accumulator);
  if (accumulator !== undefined) return accumulator;
  const what = { create: "makes an empty total", add: "adds a value", merge: "merges two totals" }[step];
  throw new TypeError(
    `The function that ${what} returned undefined. It must return the total, even if it changed it in place.`,
  );
}
