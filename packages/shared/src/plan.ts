import type { Json } from "./source.js";

/** One batch's work as a DAG. Nodes are named by their index in `batchNodes`, and executors by their index in `peers`. */
export interface Plan {
  /** The transforms that run in this batch. */
  readonly transforms: readonly number[];
  /** The fingerprint of this batch's nodes, when there are transforms. */
  readonly fingerprint: readonly string[];
  /** Every executor runs its tasks in this order, in which each stage follows those that feed it. */
  readonly stages: readonly Stage[];
}

/** A source of records and the narrow operators behind it, which run as one loop. */
export interface Stage {
  readonly node: number;
  /** One for each partition. */
  readonly tasks: readonly Task[];
  /** The stages whose blocks may come from other executors. */
  readonly waitsFor: readonly number[];
  /** Where the records go. A stateful operator's `snapshots` and `changes` have branches of their own. */
  readonly records: readonly Step[];
  readonly snapshots: readonly Step[];
  readonly changes: readonly Step[];
}

export interface Task {
  readonly executor: number;
  /** A source's split, the names of a slice's panes, or a range of items. */
  readonly split?: Json;
}

/** `base` turns a task's index into the partition's index in the stream, which differ behind a union. */
export type Step =
  | { readonly kind: "apply"; readonly node: number; readonly base: number; readonly next: readonly Step[] }
  /** Sends the records to `stage`, as its input number `input`. With `local`, they are in their partition already. */
  | {
      readonly kind: "shuffle";
      readonly stage: number;
      readonly input: number;
      readonly base: number;
      readonly local: boolean;
    }
  | { readonly kind: "pane"; readonly node: number; readonly base: number }
  | { readonly kind: "output"; readonly output: number; readonly base: number };
