import { preview, promiseReturned, type Fold, type MergingFold, type Node, type Origin } from "@millrace/shared";
import type { Untyped } from "../arguments.js";
import { add } from "./pairs.js";
import { repartition } from "./records.js";

/** Folds each partition where it is, then folds the few results in one place. */
function aggregate(origin: Origin, parent: Node, first: () => Fold, second = first): Node {
  const partial: Node = { ...origin, kind: "fold", parents: [parent], start: first };
  return { ...origin, kind: "fold", parents: [repartition(origin, partial, 1)], start: second };
}

function reducing(fn: Untyped, initial: unknown[] = []): MergingFold {
  const result = [...initial];
  return {
    copy: (record) => record,
    add(record) {
      result[0] = result.length === 0 ? this.copy(record) : fn(result[0], record);
      if (result[0] instanceof Promise) throw promiseReturned(result[0]);
    },
    finish: () => result,
  };
}

/** Gives one record, or none for an empty batch. */
export function reduce(origin: Origin, parent: Node, fn: Untyped): Node {
  return aggregate(origin, parent, () => reducing(fn));
}

export function count(origin: Origin, parent: Node): Node {
  const counting = (): Fold => {
    let seen = 0;
    return { add: () => seen++, finish: () => [seen] };
  };
  return aggregate(origin, parent, counting, () => reducing(add, [0]));
}

/** The `wanted` largest records, largest first. Equal ones keep their order. */
export function top(origin: Origin, parent: Node, wanted: number, compare: Untyped): Node {
  const descending = (a: unknown, b: unknown): number => compare(b, a) as number;
  return aggregate(origin, parent, () => {
    const best: unknown[] = [];
    let trimmed = false;
    const trim = (): unknown[] => {
      best.sort(descending).splice(wanted);
      trimmed = true;
      return best;
    };
    return {
      add(record) {
        if (wanted === 0 || (trimmed && descending(record, best[wanted - 1]) >= 0)) return;
        if (best.push(record) >= 2 * wanted) trim();
      },
      finish: trim,
    };
  });
}

/** Numbers, strings, booleans and dates by `<`, with NaN last, and arrays item by item. */
export function naturalOrder(a: unknown, b: unknown): number {
  const kind = orderedKind(a);
  // `<` calls such values equal to everything, which would leave the other records out of order too.
  if (kind === undefined || kind !== orderedKind(b)) {
    throw new TypeError(
      `${preview(a)} and ${preview(b)} have no natural order. ` +
        `Give a compare function, or order by a number, a string or a date that every record has.`,
    );
  }
  if (kind === "array") return arrayOrder(a as unknown[], b as unknown[]);
  if ((a as number) < (b as number)) return -1;
  return (a as number) > (b as number) ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function orderedKind(value: unknown): string | undefined {
  if (typeof value === "number" || typeof value === "bigint") return "number";
  if (typeof value === "string" || typeof value === "boolean") return typeof value;
  return Array.isArray(value) ? "array" : value instanceof Date ? "date" : undefined;
}

function arrayOrder(a: readonly unknown[], b: readonly unknown[]): number {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const order = naturalOrder(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
