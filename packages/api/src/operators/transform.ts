import { definitionError, operatorFailure, preview, type Node, type Origin } from "@millrace/shared";
import type { Untyped } from "../arguments.js";
import { lineageOf } from "../operations.js";
import { createRDD, RDD } from "../rdd.js";

/** `fn` gets an RDD for each parent and the batch time, and returns the RDD that takes their place. */
export function transform(origin: Origin, parents: readonly Node[], fn: Untyped): Node {
  const call = (time: number): unknown => {
    try {
      return fn(...parents.map((parent) => createRDD(parent)), time);
    } catch (thrown) {
      throw operatorFailure(origin, thrown);
    }
  };
  const expand = (time: number): Node => {
    const result = call(time);
    if (result instanceof RDD) return lineageOf(result)!.node;
    throw definitionError(origin, `the function must return an RDD, but returned ${preview(result)}.`);
  };
  return { ...origin, kind: "transform", parents, expand };
}
