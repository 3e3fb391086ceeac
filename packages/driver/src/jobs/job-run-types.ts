import type { Command, Fault, Found, LookUp } from "@millrace/shared";
import type { AttemptRecord, BatchSummary } from "./batches.js";

/** What a job on the driver needs from the process around it, be that a cluster's driver or a user's program. */
export interface DriverHost {
  send(executors: readonly string[], command: Command): void;
  /** Writes to the job's standard output. */
  print(text: string): void;
  publish(status: RunStatus): void;
  /** Answers `JobRun.lookUp`. */
  found?(found: Found): void;
  /** A draining executor holds nothing of this job any more. */
  release(executor: string): void;
  /** Starts the time limit on user code, or stops it. */
  setBusy(busy: boolean): void;
  /** These two are for a host that shows the job to people. */
  committed?(summary: BatchSummary, attempt: AttemptRecord): void;
  attemptFailed?(fault: Fault): void;
}

export type KeyQuestion = Omit<LookUp, "shard" | "lastCommitId" | "batch">;

export interface RunLimits {
  /** Stop after this many batches. */
  readonly batches?: number;
  /** Stop once all input that exists is committed. */
  readonly untilIdle?: boolean;
  /** How often a batch may fail through the job's own fault. */
  readonly attempts?: number;
}

export interface RunStatus {
  /** The last commit, or 0. */
  readonly batch: number;
  readonly time: number;
  /** The last batch of this run. */
  readonly summary: BatchSummary | undefined;
  readonly totals: RunTotals;
  /** Why the job is waiting, if it is. */
  readonly obstacle: string | undefined;
  readonly owners: readonly (string | undefined)[];
}

/** Since the run started. */
export interface RunTotals {
  batches: number;
  records: number;
  skipped: number;
  failedTries: number;
  restoredShards: number;
}

export type Outcome =
  | { readonly kind: "stopped" }
  | { readonly kind: "failed"; readonly fault: Fault }
  /** Another driver has the job now. */
  | { readonly kind: "deposed" }
  /** The store went back to an older commit. A new run resumes from it. */
  | { readonly kind: "rewound" };
