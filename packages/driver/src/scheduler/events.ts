import type { Fault } from "@millrace/shared";

/** What happens to an executor, as one job sees it. */
export type MemberEvent =
  /** It is loading the job. */
  | { readonly kind: "joining"; readonly executor: string }
  | { readonly kind: "lost"; readonly executor: string }
  /** The job's thread there died, and is being started again. */
  | { readonly kind: "crashed"; readonly executor: string; readonly fault: Fault }
  /** It is about to shut down, and should hand its shards over first. */
  | { readonly kind: "drain"; readonly executor: string };

export type SchedulerEvent =
  | MemberEvent
  | { readonly kind: "ready"; readonly executor: string }
  | { readonly kind: "prepared"; readonly executor: string; readonly shards: readonly number[] }
  | { readonly kind: "link-lost"; readonly executor: string; readonly peer: string; readonly fault: Fault }
  | { readonly kind: "tick" }
  | { readonly kind: "planned" }
  | { readonly kind: "computed"; readonly executor: string; readonly attempt: number }
  | { readonly kind: "outputs-done"; readonly attempt: number }
  /** Computing failed on an executor. */
  | { readonly kind: "task-failed"; readonly attempt: number; readonly fault: Fault }
  /** The driver's own step of the attempt failed, and is no longer running. Planning counts as attempt 0. */
  | { readonly kind: "step-failed"; readonly attempt: number; readonly fault: Fault }
  /** `backlog` is true if receivers hold input that no batch has committed yet. */
  | { readonly kind: "committed"; readonly nextBatchAt: number; readonly backlog: boolean }
  | { readonly kind: "stop"; readonly backlog: boolean };

/** Who takes part in an attempt. */
export interface Assignment {
  readonly attempt: number;
  readonly executors: readonly string[];
  /** For each shard, the executor that owns it. */
  readonly owners: readonly string[];
  /** The shards that another executor is loading, in order to take them over. */
  readonly moving: readonly number[];
}

/** What the scheduler's caller must do. Where an answer is named, the caller sends that event when done, or `step-failed`. */
export type Effect =
  /** Answer: `planned`. */
  | { readonly kind: "plan" }
  | ({ readonly kind: "dispatch" } & Assignment)
  /** Answer: `outputs-done`. */
  | { readonly kind: "run-outputs"; readonly attempt: number }
  /** Answer: `committed`. */
  | { readonly kind: "commit"; readonly attempt: number }
  /** The attempt is over: its executors keep its changes if it was committed, and otherwise undo them. */
  | { readonly kind: "settle"; readonly attempt: number; readonly executors: readonly string[]; readonly fault?: Fault }
  /** The executor is to load these shards, which it will take over. Answer: `prepared`. */
  | { readonly kind: "prepare"; readonly executor: string; readonly shards: readonly number[] }
  /** A draining executor holds nothing of this job any more. */
  | { readonly kind: "release"; readonly executor: string }
  /** Answer: `tick`, no earlier than `time`. Replaces any earlier alarm. */
  | { readonly kind: "alarm"; readonly time: number }
  | { readonly kind: "finish"; readonly fault?: Fault };
