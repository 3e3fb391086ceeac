import { runLoop } from "./run-loop.js";
import { forEachPair } from "./scan.js";

const states = new Map<string, { sum: number; values: number[] }>();
const none: number[] = [];

function gather(key: string, value: number): void {
  const state = states.get(key);
  if (!state) states.set(key, { sum: 0, values: [value] });
  else state.values = [...state.values, value];
}

// The workload is a call for every key in every batch, whether or not it has records.
runLoop(
  (text) => {
    const records = forEachPair(text, gather);
    for (const state of states.values()) {
      state.sum = state.values.reduce((a, b) => a + b, state.sum);
      state.values = none;
    }
    return records;
  },
  () => [...states].map(([key, { sum }]) => [key, sum]),
);
