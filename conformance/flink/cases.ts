import type { Key } from "../keys.js";

/** A record of an input. Its time counts from the case's origin. */
export type Reading = readonly [placeOfKey: number, time: number, value: number];

export interface Input {
  readonly maxDelay: number;
  /** Flink has nothing like it. */
  readonly maxAhead?: number;
  readonly batches: readonly (readonly Reading[])[];
}

export const windowOps = ["tumbling", "sliding", "session"] as const;
export const folds = ["reduce", "aggregate", "count", "collect"] as const;

export interface WindowStep {
  readonly op: (typeof windowOps)[number];
  /** For a session, the gap. */
  readonly size: number;
  readonly slide?: number;
  readonly offset?: number;
  readonly lateness: number;
  readonly fold: (typeof folds)[number];
}

/** Takes the results of the step before, or the first input. `union` and `intervalJoin` take the second input too. */
export type Step =
  | WindowStep
  | { readonly op: "intervalJoin"; readonly from: number; readonly to: number }
  | { readonly op: "process"; readonly delay: number }
  | { readonly op: "union" | "rekey" };

/** All times and durations are in milliseconds. They are small, so that records often fall exactly on a boundary. */
export interface Case {
  readonly name: string;
  readonly keys: readonly Key[];
  /** Is added to the times of the inputs, and taken from those in the answer. */
  readonly origin: number;
  /** All have the same number of batches. */
  readonly inputs: readonly Input[];
  readonly steps: readonly Step[];
  /** Adds a batch in which Millrace flushes, and Flink's input ends. */
  readonly flush: boolean;
  /** Flink runs without the rules of Translation.java. */
  readonly untranslated?: boolean;
}

export function isWindow(step: Step): step is WindowStep {
  return (windowOps as readonly string[]).includes(step.op);
}
