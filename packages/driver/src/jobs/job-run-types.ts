import type { Logger } from "@millrace/runtime";
import type { Command, Fault, Graph, JobSpec, PieceCache } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { Clock } from "../clock.js";
import type { Attempt } from "./batch/attempt.js";
import type { BatchSummary } from "./batch/summary.js";

export interface RunOptions {
  readonly graph: Graph;
  readonly spec: JobSpec;
  /** The code, to be stored under `spec.bundle`. */
  readonly bundle?: Uint8Array;
  /** Holds the pieces of the files that go with the code. */
  readonly pieceCache?: PieceCache;
  /** The job is known to have a checkpoint. If the store has none, it has lost it, and the job must not start anew. */
  readonly resuming?: boolean;
  readonly store: Store;
  readonly epoch: number;
  readonly clock: Clock;
  readonly log: Logger;
  readonly host: DriverHost;
  readonly limits: RunLimits;
}

/** What a job on the driver needs from the process around it, be that a cluster's driver or a user's program. */
export interface DriverHost {
  send(executors: readonly string[], command: Command): void;
  /** Writes to the job's standard output. */
  print(text: string): void;
  publish(status: RunStatus): void;
  /** A draining executor holds nothing of this job any more. */
  release(executor: string): void;
  /** Starts the time limit on user code, or stops it. */
  setBusy(busy: boolean): void;
  /** A host that monitors the job can follow its commits and failed attempts. */
  committed?(summary: BatchSummary, attempt: Attempt): void;
  attemptFailed?(fault: Fault): void;
}

export interface RunLimits {
  /** Stop after this many batches. */
  readonly batches?: number;
  /** Stop once all input that exists is committed. */
  readonly untilIdle?: boolean;
  /** Ends the run with a batch that closes all open windows: once it is idle, or as the last of `batches`. */
  readonly flush?: "when-idle" | "last-batch";
  /** How often a batch may fail through the job's own fault. */
  readonly attempts?: number;
}

export interface RunStatus {
  /** The id of the last committed batch, or 0. */
  readonly batch: number;
  readonly time: number;
  /** The last batch of this run. */
  readonly summary: BatchSummary | undefined;
  readonly totals: RunTotals;
  /** Why the job is waiting, if it is. */
  readonly obstacle: string | undefined;
  /** For each shard, the executor that holds it. */
  readonly owners: readonly (string | undefined)[];
}

/** Counted since the run started. */
export interface RunTotals {
  batches: number;
  records: number;
  skipped: number;
  failedAttempts: number;
  restoredShards: number;
}

export type Outcome =
  | { readonly kind: "stopped" }
  | { readonly kind: "failed"; readonly fault: Fault }
  /** Another driver has the job now. */
  | { readonly kind: "deposed" }
  /** The store went back to an older commit. A new run resumes from it. */
  | { readonly kind: "rewound" };
