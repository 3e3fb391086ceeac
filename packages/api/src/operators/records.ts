import type { Node, Origin, RecordFunction } from "@millrace/shared";
import type { Untyped } from "../arguments.js";

export function perRecord(
  kind: "map" | "flatMap" | "filter",
  origin: Origin,
  parent: Node,
  fn: RecordFunction,
  keepsKeys = kind === "filter",
): Node {
  return { ...origin, kind, parents: [parent], fn, keepsKeys };
}

/** Replaces each partition, taken as an array, with what `fn` gives for it. */
export function perPartition(origin: Origin, parent: Node, fn: Untyped): Node {
  const start = (): { add(record: unknown): void; finish(): Iterable<unknown> } => {
    const records: unknown[] = [];
    return { add: (record) => records.push(record), finish: () => fn(records) as Iterable<unknown> };
  };
  return { ...origin, kind: "fold", parents: [parent], start };
}

export function union(origin: Origin, parents: readonly Node[]): Node {
  return { ...origin, kind: "union", parents };
}

export function repartition(origin: Origin, parent: Node, partitions: number): Node {
  return { ...origin, kind: "repartition", parents: [parent], partitions };
}
