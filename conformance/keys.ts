import { inspect, isDeepStrictEqual } from "node:util";
import type { Draws } from "./draws.js";

/** In Java, an array is a List and an object is a Map, which compare by value too. */
export type Key = number | string | readonly Key[] | { readonly [field: string]: Key };

export const keyKinds = ["string", "composite"] as const;
type KeyKind = (typeof keyKinds)[number];

/** Longer than the keys that a state table holds inline. */
const long = "a key that is far too long to fit in an entry ";

/** The keys of a row are easily taken for each other. */
const lookalikes: Record<KeyKind, Key[][]> = {
  string: [
    ["", " ", "\u0000"],
    ["a", "A", "a "],
    ["\u00e9", "e\u0301", "e"],
    ["1", "01", "1.0"],
    ["日本", "😀", "😁"],
    [`${long}1`, `${long}2`, long],
    ["__proto__", "constructor", "null"],
  ],
  composite: [
    [["a", 1], ["a", "1"], "a,1"],
    [["ab", "c"], ["a", "bc"], ["abc"]],
    [[1, 2], [2, 1], [[1, 2]]],
    [[], [""], [[]]],
    [{ shop: "a", till: 1 }, { shop: "a", till: 2 }, { shop: "a" }],
    [[long, -1], [long, 1], { path: [long, 1] }],
  ],
};

export function drawKeys(draws: Draws, kind: KeyKind, count: number): Key[] {
  const rows = lookalikes[kind];
  const first = draws.below(rows.length);
  return [...rows.slice(first), ...rows.slice(0, first)].flat().slice(0, count);
}

/** The keys of one case. Inputs and answers give a key as its place in this list. Keys.java does the same. */
export class Keys {
  constructor(private readonly keys: readonly Key[]) {}

  /** A new copy each time, so that an engine that compared keys by identity would fail. */
  at(place: number): Key {
    return structuredClone(this.keys[place % this.keys.length]!);
  }

  placeOf(key: Key): number {
    const place = this.keys.findIndex((each) => isDeepStrictEqual(each, key));
    if (place < 0) throw new Error(`The key ${inspect(key)} came out, but never went in.`);
    return place;
  }

  withKey<V>([place, value]: readonly [number, V]): [Key, V] {
    return [this.at(place), value];
  }

  withPlace<V>([key, value]: readonly [Key, V]): [number, V] {
    return [this.placeOf(key), value];
  }
}
