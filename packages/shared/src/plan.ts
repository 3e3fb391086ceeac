import type { Json } from "./source.js";

/** One batch's work as a DAG. Nodes are named by their index in `batchNodes`, and executors by their index in `peers`. */
export interface Plan {
  /** The transforms that run in this batch. */
  readonly transforms: readonly number[];
  /** The fingerprint of this batch's nodes, when there are transforms. */
  readonly fingerprint: readonly string[];
  /** Every executor runs its tasks in this order, in which each stage follows those that feed it. */
  readonly stages: readonly Stage[];
  /** Set if the batch's dead letters are read. They are those of this many first stages, so no later stage may skip. */
  readonly skippingStages?: number;
}

/**
 * The outputs that a stage can have. Every stage has `records`. A stateful one also has `snapshots`, which is each key
 * with its state, and `changes`, which is the keys that the batch changed. One that waits for event time has `late`.
 * `skipped` has a dead letter for each record that the stage dropped.
 */
export const BRANCHES = ["records", "snapshots", "changes", "late", "skipped"] as const;
export type Branch = (typeof BRANCHES)[number];

/** A node that makes records, and for each of its branches the steps that those records then go through in one loop. */
export interface Stage extends Readonly<Record<Branch, readonly Step[]>> {
  readonly node: number;
  /** One for each partition. */
  readonly tasks: readonly Task[];
  /** The stages whose blocks may come from other executors. */
  readonly waitsFor: readonly number[];
}

export interface Task {
  readonly executor: number;
  /** A source's split, the names of a slice's panes, or a range of items. */
  readonly split?: Json;
}

/**
 * Behind a union, several stages each make some of a stream's partitions. `firstPartition` is the number, within that
 * stream, of the partition that the stage's first task makes.
 */
export type Step =
  | { readonly kind: "apply"; readonly node: number; readonly firstPartition: number; readonly next: readonly Step[] }
  /** Sends the records to `stage`, as its input number `input`. With `local`, each record stays in the same shard. */
  | {
      readonly kind: "shuffle";
      readonly stage: number;
      readonly input: number;
      readonly firstPartition: number;
      readonly local: boolean;
    }
  | { readonly kind: "pane"; readonly node: number; readonly firstPartition: number }
  | { readonly kind: "output"; readonly output: number; readonly firstPartition: number };

/** The split of a task that keeps a window in memory. All are times, in epoch milliseconds. */
export type WindowBounds = {
  /** The time from which slides count. */
  readonly zeroTime: number;
  /** The window that emits in this batch, or else the next one to emit, holds the batches later than this. */
  readonly start: number;
  /** The same for the first window that emits after this batch. */
  readonly nextStart: number;
};
