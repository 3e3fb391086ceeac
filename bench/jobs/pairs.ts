import type { State } from "millrace";

export function parsePair(line: string): [string, number] {
  const comma = line.indexOf(",");
  return [line.slice(0, comma), Number(line.slice(comma + 1))];
}

export function runningSum(_key: unknown, value: number | undefined, state: State<number>): number {
  const sum = (state.getOption() ?? 0) + value!;
  state.update(sum);
  return sum;
}

export const add = (a: number, b: number): number => a + b;
export const total = (values: number[], sum = 0): number => values.reduce(add, sum);
