/** A key and its value. */
export type Pair<K = unknown, V = unknown> = readonly [K, V];

export type KeyOf<T> = T extends Pair<infer K> ? K : never;
export type ValueOf<T> = T extends Pair<unknown, infer V> ? V : never;

/** Any type at all. As a constraint, it makes TypeScript read `[word, 1]`, and a key such as `[ip, 404]`, as tuples. */
export type Inferred = Pair<Pair | {} | null> | {} | null | undefined | void;

/** An accumulator that starts as `[value]` is a list that will grow, and not a tuple of one. */
export type Accumulator<T> = [T] extends [[infer Item]] ? Item[] : T;

/** Negative when `a` is smaller, as for `Array.prototype.sort`. */
export type Compare<T> = (a: T, b: T) => number;

/** Exists only in types: it lets a method ask what its receiver holds. */
export declare const element: unique symbol;

export interface Holding<T> {
  readonly [element]: T;
}
