import { preview, promiseReturned, type Fold, type MergingFold, type Node, type Origin } from "@millrace/shared";
import type { Untyped } from "../arguments.js";
import { add } from "./pairs.js";
import { fold, repartition } from "./records.js";

/** Folds each partition where it is, then folds the few results in one place. */
function aggregate(origin: Origin, parent: Node, first: () => Fold, second = first): Node {
  return fold(origin, repartition(origin, fold(origin, parent, first), 1), second);
}

// These folds are classes for speed. V8 throws an optimized loop away when a closure that it has inlined is collected,
// which would happen after every task.

class Reduction implements MergingFold {
  copy = (record: unknown): unknown => record;

  constructor(
    private readonly fn: Untyped,
    private isEmpty = true,
    private result?: unknown,
  ) {}

  add(record: unknown): void {
    const { fn } = this;
    const result = this.isEmpty ? this.copy(record) : fn(this.result, record);
    if (result instanceof Promise) throw promiseReturned(result);
    this.result = result;
    this.isEmpty = false;
  }

  finish(): unknown[] {
    return this.isEmpty ? [] : [this.result];
  }
}

class Counting implements Fold {
  private seen = 0;

  add(): void {
    this.seen++;
  }

  finish(): unknown[] {
    return [this.seen];
  }
}

class Ranking implements Fold {
  private readonly best: unknown[] = [];
  private trimmed = false;

  constructor(
    private readonly wanted: number,
    private readonly descending: (a: unknown, b: unknown) => number,
  ) {}

  add(record: unknown): void {
    const { best, wanted } = this;
    if (wanted === 0 || (this.trimmed && this.descending(record, best[wanted - 1]) >= 0)) return;
    if (best.push(record) >= 2 * wanted) this.finish();
  }

  finish(): unknown[] {
    this.best.sort(this.descending).splice(this.wanted);
    this.trimmed = true;
    return this.best;
  }
}

/** Gives one record, or none for an empty batch. */
export function reduce(origin: Origin, parent: Node, fn: Untyped): Node {
  return aggregate(origin, parent, () => new Reduction(fn));
}

export function count(origin: Origin, parent: Node): Node {
  return aggregate(
    origin,
    parent,
    () => new Counting(),
    () => new Reduction(add, false, 0),
  );
}

/** The `wanted` largest records, largest first. Equal ones keep their order. */
export function top(origin: Origin, parent: Node, wanted: number, compare: Untyped): Node {
  const descending = (a: unknown, b: unknown): number => compare(b, a) as number;
  return aggregate(origin, parent, () => new Ranking(wanted, descending));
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
