import { setImmediate } from "node:timers/promises";
import { definitionError, type Dataset, type Evaluate, type Node, type Origin } from "@millrace/shared";
import { union } from "./operators/records.js";

// An RDD stands for one batch, during one call of a function. A stream's node is the same in every batch, so without
// these checks an RDD that was kept would quietly stand for a later batch.

const lifetimes = new WeakMap<Node, () => boolean>();

/** A node with the records of `stream`, which may be used for as long as `lasts` says so. */
export function batchOf(stream: Node, lasts: () => boolean): Node {
  const node = union({ label: stream.label, site: stream.site }, [stream]);
  lifetimes.set(node, lasts);
  return node;
}

export function checkCurrent(origin: Origin, node: Node): void {
  const nodes = new Set([node]);
  for (const each of nodes) {
    const lasts = lifetimes.get(each);
    if (!lasts) for (const parent of each.parents) nodes.add(parent);
    else if (!lasts()) {
      throw definitionError(
        origin,
        "it uses an RDD that was kept from another call. An RDD lasts only as long as the function that was given it. " +
          "Use a window or state to look back, and transformWith to combine two streams.",
      );
    }
  }
}

const actionsByDataset = new WeakMap<Dataset, Set<Promise<unknown>>>();

/** Keeps the batch open until `action` has ended. */
export function holdBatch<T>(dataset: Dataset, action: Promise<T>): Promise<T> {
  const actions = actionsByDataset.get(dataset);
  const held: Promise<T> = action.finally(() => actions?.delete(held));
  actions?.add(held);
  return held;
}

/**
 * Runs a `foreachRDD` function, and then waits for the actions that it started. In Spark an action blocks, so code that
 * comes from there often does not await it, and the batch must not commit while one is still running.
 */
export async function awaitingActions(evaluate: Evaluate, run: (evaluate: Evaluate) => unknown): Promise<void> {
  const actions = new Set<Promise<unknown>>();
  try {
    await run((node) => {
      const dataset = evaluate(node);
      if (dataset) actionsByDataset.set(dataset, actions);
      return dataset;
    });
    do {
      await Promise.all(actions);
      // What is chained to an action may start another.
      await setImmediate();
    } while (actions.size > 0);
  } finally {
    // After a failure, a retry must not run beside what is left of this attempt.
    await Promise.allSettled(actions);
  }
}
