import { definitionError, operatorFailure, preview, type Node, type Origin } from "@millrace/shared";
import type { Untyped } from "../arguments.js";
import { lineageOf } from "../lineage.js";
import { batchOf, checkCurrent } from "../rdd-lifetime.js";
import { RDD, wrapRDD } from "../rdd.js";

/** `fn` gets an RDD for each parent and the batch time, and returns the RDD that takes their place. */
export function transform(origin: Origin, parents: readonly Node[], fn: Untyped): Node {
  const expand = (time: number): Node => {
    let calling = true;
    try {
      const result = fn(...parents.map((parent) => wrapRDD(batchOf(parent, () => calling))), time);
      if (!(result instanceof RDD)) {
        throw definitionError(origin, `the function must return an RDD, but returned ${preview(result)}.`);
      }
      const { node } = lineageOf(result)!;
      checkCurrent(origin, node);
      return node;
    } catch (thrown) {
      throw operatorFailure(origin, thrown);
    } finally {
      calling = false;
    }
  };
  return { ...origin, kind: "transform", parents, flow: { kind: "expanded" }, expand };
}
