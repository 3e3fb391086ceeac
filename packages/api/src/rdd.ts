import { definitionError, preview, type Dataset, type Evaluate, type Node, type Origin } from "@millrace/shared";
import { checkFunction, checkInteger, checkSyncFunction, originOf, type Untyped } from "./arguments.js";
import { refuseExtraArguments } from "./extra-arguments.js";
import { lineageOf, setLineage } from "./lineage.js";
import { Operations, type Family } from "./operations.js";
import * as aggregates from "./operators/aggregates.js";
import { countByValue, pairPart } from "./operators/pairs.js";
import { batchOf, checkCurrent, holdBatch } from "./rdd-lifetime.js";
import { sortBy } from "./operators/sort.js";
import type { Compare } from "./types.js";

const evaluators = new WeakMap<object, Evaluate>();

/** The RDD of fixed items, or of a stream's batch in `foreachRDD`. `evaluate` serves its actions. */
export function createRDD<T>(node: Node, evaluate: Evaluate): RDD<T> {
  return wrapRDD(node.kind === "items" ? node : batchOf(node, () => evaluate(node) !== undefined), evaluate);
}

/** An RDD in a transform has no `evaluate`, and so no actions. */
export function wrapRDD<T>(node: Node, evaluate?: Evaluate): RDD<T> {
  const rdd = setLineage(new RDD<T>(), { node, derive: (child) => wrapRDD(child, evaluate), partner });
  if (evaluate) evaluators.set(rdd, evaluate);
  return rdd;
}

function partner(origin: Origin, other: unknown): Node {
  if (other instanceof RDD) return nodeOf(other);
  throw definitionError(origin, `expected an RDD, but got ${preview(other)}.`);
}

function nodeOf(rdd: object): Node {
  return lineageOf(rdd)!.node;
}

/**
 * Runs an action. A misplaced one throws, and does not return a rejected promise: a transform function cannot await, and
 * `if (rdd.isEmpty())` would take the promise for true.
 */
function act<T>(rdd: object, origin: Origin, action: (dataset: Dataset) => Promise<T>, node = nodeOf(rdd)): Promise<T> {
  checkCurrent(origin, node);
  const dataset = evaluators.get(rdd)?.(node);
  if (dataset) return holdBatch(dataset, action(dataset));
  throw definitionError(origin, "actions work only inside foreachRDD. A transform function plans, and has no records.");
}

async function take<T>(dataset: Dataset, wanted: number): Promise<T[]> {
  const taken: unknown[] = [];
  if (wanted === 0) return [];
  for await (const chunk of dataset.chunks(wanted)) {
    for (const record of chunk) if (taken.push(record) === wanted) return taken as T[];
  }
  return taken as T[];
}

async function single<T>(origin: Origin, dataset: Dataset): Promise<T> {
  const records = await take<T>(dataset, 1);
  if (records.length === 0) throw definitionError(origin, "the RDD is empty. Check `await rdd.isEmpty()` first.");
  return records[0]!;
}

function reduce<T>(rdd: object, origin: Origin, fn: Untyped): Promise<T> {
  return act(rdd, origin, (dataset) => single<T>(origin, dataset), aggregates.reduce(origin, nodeOf(rdd), fn));
}

interface RDDFamily extends Family {
  readonly name: "rdd";
  readonly holder: RDD<this["record"]>;
}

/**
 * One batch of a stream.
 *
 * In `transform`, operations on an RDD are planned and run on the executors, and there are no actions. In `foreachRDD`
 * the functions exist only on the driver, so the records are streamed to it, a bounded number at a time.
 */
export class RDD<T> extends Operations<T, RDDFamily> {
  /** Records are compared as keys are. */
  distinct(): RDD<T> {
    const origin = originOf("distinct");
    return lineageOf(this)!.derive(pairPart(origin, countByValue(origin, nodeOf(this)), 0)) as RDD<T>;
  }

  /** Orders by a number, string or date, or an array of these. Equal records keep their order. */
  sortBy(sortKey: (record: T) => unknown, ascending = true): RDD<T> {
    const origin = originOf("sortBy");
    // These would all count as true, so that "desc" or { ascending: false } would sort upwards.
    if (ascending && !["boolean", "number"].includes(typeof ascending))
      throw definitionError(origin, `ascending is true or false, but got ${preview(ascending)}.`);
    const sorted = sortBy(origin, nodeOf(this), checkSyncFunction(origin, sortKey), ascending);
    return lineageOf(this)!.derive(sorted) as RDD<T>;
  }

  /** Brings every record to the driver's memory. */
  collect(): Promise<T[]> {
    return act(this, originOf("collect"), (dataset) => take<T>(dataset, Infinity));
  }

  count(): Promise<number> {
    return act(this, originOf("count"), async (dataset) => {
      if (dataset.count !== undefined) return dataset.count;
      let count = 0;
      for await (const chunk of dataset.chunks()) count += chunk.length;
      return count;
    });
  }

  isEmpty(): Promise<boolean> {
    return act(this, originOf("isEmpty"), async (dataset) => (dataset.count ?? (await take(dataset, 1)).length) === 0);
  }

  /** Rejects if there is no record. */
  first(): Promise<T> {
    const origin = originOf("first");
    return act(this, origin, (dataset) => single<T>(origin, dataset));
  }

  take(count: number): Promise<T[]> {
    const origin = originOf("take");
    const wanted = checkInteger(origin, "the count", count, 0);
    return act(this, origin, (dataset) => take<T>(dataset, wanted));
  }

  /** The `count` largest records, largest first. */
  top(count: number, compare: Compare<T> = aggregates.naturalOrder): Promise<T[]> {
    const origin = originOf("top");
    const wanted = checkInteger(origin, "the count", count, 0);
    const largest = aggregates.top(origin, nodeOf(this), wanted, checkSyncFunction(origin, compare));
    return act(this, origin, (dataset) => take<T>(dataset, wanted), largest);
  }

  /** Rejects if there is no record. */
  reduce(fn: (a: T, b: T) => T): Promise<T> {
    const origin = originOf("reduce");
    return reduce(this, origin, checkSyncFunction(origin, fn));
  }

  /** Rejects if there is no record. */
  min(compare: Compare<T> = aggregates.naturalOrder): Promise<T> {
    const origin = originOf("min");
    const order = checkSyncFunction(origin, compare);
    return reduce(this, origin, (a, b) => ((order(b, a) as number) < 0 ? b : a));
  }

  /** Rejects if there is no record. */
  max(compare: Compare<T> = aggregates.naturalOrder): Promise<T> {
    const origin = originOf("max");
    const order = checkSyncFunction(origin, compare);
    return reduce(this, origin, (a, b) => ((order(b, a) as number) > 0 ? b : a));
  }

  /** Calls `fn` on the driver for each record in order, and awaits it if it is async. */
  foreach(fn: (record: T) => unknown): Promise<void> {
    const origin = originOf("foreach");
    const visit = checkFunction(origin, fn);
    return act(this, origin, async (dataset) => {
      for await (const chunk of dataset.chunks()) {
        for (const record of chunk) {
          const result = visit(record);
          if (typeof (result as PromiseLike<unknown> | undefined)?.then === "function") await result;
        }
      }
    });
  }
}

refuseExtraArguments(RDD.prototype, {
  ...{ distinct: 0, sortBy: 2, collect: 0, count: 0, isEmpty: 0, take: 1, top: 2 },
  ...{ reduce: 1, min: 1, max: 1, foreach: 1 },
  // Programs that choose one of first, reduce, min and max by name give each of them the same function.
  first: 1,
});
