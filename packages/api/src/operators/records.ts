import type { Branch, Fold, Node, Origin, RecordFunction } from "@millrace/shared";
import type { Untyped } from "../arguments.js";

export function perRecord(
  kind: "map" | "flatMap" | "filter",
  origin: Origin,
  parent: Node,
  fn: RecordFunction,
  keepsKeys = kind === "filter",
): Node {
  return { ...origin, kind, parents: [parent], flow: { kind: "inline", keepsKeys, keepsTimes: true }, fn };
}

export function fold(origin: Origin, parent: Node, start: () => Fold, keepsTimes = false): Node {
  return { ...origin, kind: "fold", parents: [parent], flow: { kind: "inline", keepsKeys: false, keepsTimes }, start };
}

/** Replaces each partition, taken as an array, with what `fn` gives for it. */
export function perPartition(origin: Origin, parent: Node, fn: Untyped): Node {
  const start = (): { add(record: unknown): void; finish(): Iterable<unknown> } => {
    const records: unknown[] = [];
    return { add: (record) => records.push(record), finish: () => fn(records) as Iterable<unknown> };
  };
  return fold(origin, parent, start);
}

export function union(origin: Origin, parents: readonly Node[]): Node {
  return { ...origin, kind: "union", parents, flow: { kind: "parents" } };
}

export function repartition(
  origin: Origin,
  parent: Node,
  partitions: number,
  route?: (record: unknown) => number,
): Node {
  return { ...origin, kind: "repartition", parents: [parent], flow: { kind: "spread", partitions }, route };
}

const ITEMS_PER_TASK = 10_000;

export function fixedItems(origin: Origin, items: readonly unknown[]): Node {
  const splitsFor = (): [from: number, to: number][] =>
    Array.from({ length: Math.ceil(items.length / ITEMS_PER_TASK) }, (_, task) => [
      task * ITEMS_PER_TASK,
      (task + 1) * ITEMS_PER_TASK,
    ]);
  return { ...origin, kind: "items", parents: [], flow: { kind: "splits", splitsFor }, items };
}

/** Reads another output of `parent` than its usual one. */
export function branch(origin: Origin, parent: Node, name: Branch): Node {
  return { ...origin, kind: "branch", parents: [parent], flow: { kind: "branch", branch: name } };
}
