import { asPair, promiseReturned, toRecords, type Combiner, type Flow, type Node, type Origin } from "@millrace/shared";
import type { Untyped } from "../arguments.js";
import type { Pair } from "../types.js";
import { perRecord } from "./records.js";

const BY_KEY: Flow = { kind: "by-key", emits: "records", keepsKeys: true };

export function mapValues(origin: Origin, parent: Node, fn: Untyped): Node {
  const mapPair = (record: unknown): Pair => {
    const pair = asPair(record);
    const value = fn(pair[1]);
    if (value instanceof Promise) throw promiseReturned(value);
    return [pair[0], value];
  };
  return perRecord("map", origin, parent, mapPair, true);
}

export function flatMapValues(origin: Origin, parent: Node, fn: Untyped): Node {
  const expand = (record: unknown): Pair[] => {
    const [key, value] = asPair(record);
    return toRecords(fn(value)).map((item) => [key, item]);
  };
  return perRecord("flatMap", origin, parent, expand, true);
}

export function combine(origin: Origin, parent: Node, combiner: Combiner): Node {
  return { ...origin, kind: "combine", parents: [parent], flow: BY_KEY, ...combiner };
}

export function reduceByKey(origin: Origin, parent: Node, fn: Untyped): Node {
  return combine(origin, parent, { create: (value) => value, mergeValue: fn, mergeCombiners: fn });
}

export function countByValue(origin: Origin, parent: Node): Node {
  return reduceByKey(origin, withOnes(origin, parent), add);
}

export function withOnes(origin: Origin, parent: Node): Node {
  return perRecord("map", origin, parent, (record) => [record, 1]);
}

export function add(a: unknown, b: unknown): number {
  return (a as number) + (b as number);
}

export function pairPart(origin: Origin, parent: Node, part: 0 | 1): Node {
  return perRecord("map", origin, parent, (record) => asPair(record)[part]);
}

export function cogroup(origin: Origin, parents: readonly Node[]): Node {
  return { ...origin, kind: "group", parents, flow: BY_KEY };
}

export function groupByKey(origin: Origin, parent: Node): Node {
  return mapValues(origin, cogroup(origin, [parent]), (groups) => (groups as unknown[][])[0]);
}

/** `keep` tells which sides' records stay when the other side has none for their key. */
export function join(origin: Origin, left: Node, right: Node, keep: { left: boolean; right: boolean }): Node {
  return flatMapValues(origin, cogroup(origin, [left, right]), (groups) => {
    let [lefts, rights] = groups as [unknown[], unknown[]];
    if (rights.length === 0 && keep.left) rights = [undefined];
    else if (lefts.length === 0 && keep.right) lefts = [undefined];
    return lefts.flatMap((leftValue) => rights.map((rightValue) => [leftValue, rightValue]));
  });
}
