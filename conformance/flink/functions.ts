// What the cases give to windows and joins. Functions.java has the same ones.

/** What a step gives for a key. The next step gets the value alone. */
export interface Result {
  /** The numbers that tell this result from the key's others, such as a window's start and end. */
  readonly about: readonly number[];
  readonly value: number;
}

export const mix = (left: number, right: number): number => (left * 31 + right) % 997;
/** Depends on the order of the values. */
export const digest = (values: Iterable<number>): number => [...values].reduce(mix, 0);

type Moments = [count: number, sumOfSquares: number];

export const moments = {
  create: (): Moments => [0, 0],
  add: ([count, squares]: Moments, value: number): Moments => [count + 1, squares + value * value],
  merge: (a: Moments, b: Moments): Moments => [a[0] + b[0], a[1] + b[1]],
  result: ([count, squares]: Moments): number => mix(count, squares),
};
