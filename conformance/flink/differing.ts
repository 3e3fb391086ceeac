import type { Case, Reading, Step } from "./cases.js";

const tens = { op: "tumbling", size: 10, lateness: 0, fold: "reduce" } as const;

/** An input of the first key, with no `maxDelay`. Each batch is a list of `[time, value]`. */
function input(...batches: [time: number, value: number][][]): Case["inputs"][number] {
  return { maxDelay: 0, batches: batches.map((batch) => batch.map((record): Reading => [0, ...record])) };
}

function differing(name: string, steps: Step[], ...inputs: Case["inputs"]): Case {
  return { name, keys: ["a", "b"], origin: 0, inputs, steps, flush: false, untranslated: true };
}

/** Cases in which Millrace differs from Flink on purpose. Flink runs them as it is, with no translation. */
// prettier-ignore
export const differingCases = {
  lateUpdates: differing("lateUpdates", [{ ...tens, lateness: 10 }], input([[1, 1], [10, 50]], [[2, 2], [3, 4]])),
  reopenedSession: differing(
    "reopenedSession",
    [{ ...tens, op: "session", size: 5, lateness: 10 }],
    input([[0, 1], [9, 50]], [[0, 2], [5, 4]]),
  ),
  chainedLateness: differing(
    "chainedLateness",
    [{ ...tens, lateness: 5 }, { ...tens, fold: "collect" }],
    input([[1, 1], [10, 50]], [[2, 2]], [[15, 50]]),
  ),
  sessionEnd: differing(
    "sessionEnd",
    [{ ...tens, op: "session", size: 5 }],
    { maxDelay: 0, batches: [[[0, 0, 1], [1, 5, 50]], [[0, 5, 2]], [[1, 11, 50]]] },
  ),
  slidingGap: differing("slidingGap", [{ ...tens, op: "sliding", size: 2, slide: 10 }], input([[20, 50]], [[5, 1]])),
  collectOrder: differing("collectOrder", [{ ...tens, fold: "collect" }], input([[5, 1], [3, 2], [10, 50]])),
  joinBoundary: differing(
    "joinBoundary",
    [{ op: "intervalJoin", from: 0, to: 1 }],
    input([[10, 1]], [[9, 2]]),
    input([[10, 3]], []),
  ),
  watermarkValue: differing("watermarkValue", [{ op: "process", delay: 1 }], input([[10, 4]], [[10, 4]])),
  overdueTimer: differing("overdueTimer", [{ op: "process", delay: 1 }], input([[10, 4]], [[2, 6]], [[11, 4]])),
  flushedTimers: { ...differing("flushedTimers", [{ op: "process", delay: 5 }], input([[0, 3], [0, 6]])), flush: true },
  wrongClock: differing(
    "wrongClock",
    [tens],
    { ...input([[1, 1], [86_400_000, 50]], [[2, 2], [10, 50]]), maxAhead: 3_600_000 },
  ),
} satisfies Record<string, Case>;
