import { describe } from "vitest";
import { runBatches } from "../src/testing.js";

/** Declares a suite twice: straight through, and with the job restored from its checkpoint before every batch. */
export function bothWays(name: string, declare: (run: typeof runBatches) => void): void {
  describe.each([
    ["straight through", false],
    ["with restart", true],
  ])(`${name}, %s`, (_, restart) => {
    declare((input, build, options) => runBatches(input, build, { ...options, restart }));
  });
}

/** Sorts each batch, for operators whose order across keys is not promised. */
export function sorted<T>(batches: T[][]): T[][] {
  const text = (record: T) => JSON.stringify(record, (_, part) => (typeof part === "bigint" ? `${part}n` : part));
  return batches.map((batch) => batch.toSorted((a, b) => (text(a) < text(b) ? -1 : 1)));
}

/** Batches of pairs, written shortly: `pairs("a1 b2", "")` is `[[["a", 1], ["b", 2]], []]`. */
export function pairs(...batches: string[]): [string, number][][] {
  return batches.map((batch) => (batch.match(/\S+/g) ?? []).map((pair) => [pair[0]!, Number(pair.slice(1))]));
}

export const add = (a: number, b: number): number => a + b;
export const subtract = (a: number, b: number): number => a - b;
export const total = (values: number[], sum = 0): number => values.reduce(add, sum);
export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
