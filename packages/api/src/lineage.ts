import type { Node, Origin } from "@millrace/shared";

/**
 * The graph node behind a stream or an RDD. It is kept in a WeakMap and not in a property, so that users' programs cannot
 * come to rely on it.
 */
export interface Lineage {
  readonly node: Node;
  /** Makes an object of the same kind for a node that is built on this one. */
  derive(node: Node): unknown;
  /** The node of an object that may be combined with this one. Throws for any other. */
  partner(origin: Origin, other: unknown): Node;
}

const lineages = new WeakMap<object, Lineage>();

export function lineageOf(records: unknown): Lineage | undefined {
  return lineages.get(records as object);
}

export function setLineage<T extends object>(records: T, lineage: Lineage): T {
  lineages.set(records, lineage);
  return records;
}
