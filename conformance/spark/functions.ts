// What the cases give to operators. Functions.java has the same ones.
import type { State } from "millrace";
import type { Key } from "../keys.js";
import type { Keyed, Pair } from "./cases.js";

export const KEYS = 5;

export const add = (a: number, b: number): number => a + b;
export const subtract = (a: number, b: number): number => a - b;
export const code = ([key, value]: Pair): number => value * 10 + key;
export const rekey = ([key, value]: Pair, n: number): Pair => [(key + value) % KEYS, value + n];
export const spread = (pair: Pair): Pair[] => [pair, rekey(pair, 1)].slice(0, pair[1] % 3);
export const repeat = (value: number): number[] => [value, value + 1].slice(0, value % 3);
export const rank = (pairs: Keyed[]): Keyed[] => pairs.map(([key, value], index) => [key, value + 100 * index]);
export const ascending = (values: number[]): number[] => values.toSorted(subtract);
export const mix = (left: number, right: number): number => (left * 31 + right) % 997;
export const digest = (values: number[]): number => ascending(values).reduce(mix, 1);
export const side = (value: number | undefined): number => (value === undefined ? 0 : value + 1);

/** An idle key decays until it is deleted, and some sums delete it at once. */
export function update(values: number[], state: number | undefined, n: number): number | undefined {
  if (values.length === 0) return state! > n ? state! - n : undefined;
  const sum = values.reduce(add, state ?? 0);
  return sum % 5 === 0 ? undefined : sum;
}

/** A value removes the state, only reads it, or updates it in a way that depends on the order of values. */
export function track(key: Key, value: number | undefined, state: State<number>): Keyed | undefined {
  if (state.isTimingOut()) return [key, 1000 + state.get() + side(value)];
  if (value! % 5 === 0) {
    const existed = Number(state.exists());
    state.remove();
    return [key, 500 + existed];
  }
  if (value! % 5 === 1) return state.exists() ? [key, state.get()] : undefined;
  state.update(mix(state.getOption() ?? 0, value!) % 100);
  return [key, state.get()];
}
