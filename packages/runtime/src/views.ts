// What the driver shows of itself to `millrace status` and the dashboard. All of it travels as JSON.
import type { ExecutorInfo, JobInfo } from "./rpc/index.js";

/** Where the driver's time for one batch went. */
export interface Phases {
  /** Asking the sources for their ranges. */
  planMs: number;
  /** Writing those to the store. */
  recordMs: number;
  /** Planning the stages, and handing them over to be sent. */
  dispatchMs: number;
  /** Waiting for the last executor to report, with its blobs in the store. */
  executorsMs: number;
  outputsMs: number;
  commitMs: number;
  /** Time lost in steps that failed, between attempts, and while no executor was available. */
  stalledMs: number;
}

export interface ClusterView {
  /** The current time. Every time in these views is read from the driver's clock. */
  readonly time: number;
  /** The checkpoint's location, without its password. */
  readonly store: string;
  readonly jobs: readonly JobInfo[];
  readonly executors: readonly ExecutorInfo[];
}

export interface JobView extends JobInfo {
  /** 0 until the job has started under this driver. */
  readonly intervalMs: number;
  /** The names of the stateful operators. */
  readonly operators: readonly string[];
  readonly executors: readonly ExecutorShare[];
  /** A recent batch. One that had input is preferred. */
  readonly recentBatch: BatchView | null;
  /** Newest first. */
  readonly moves: readonly ShardMove[];
  readonly errors: readonly JobError[];
  /** As of the last batch. `why` is `heldBy` as a sentence. */
  readonly watermarks: readonly (WatermarkView & { readonly why: string })[];
}

/** What one executor holds of a job. */
export interface ExecutorShare {
  readonly id: string;
  readonly address: string;
  readonly draining: boolean;
  readonly shards: readonly { readonly shard: number; readonly keys: number }[];
  readonly keys: number;
  readonly stateBytes: number;
  /** How long it worked on the job's `recentBatch`. */
  readonly busyMs: number;
}

export interface BatchView {
  readonly batch: number;
  readonly records: number;
  readonly durationMs: number;
  readonly phases: Phases;
  /** Each stage is listed after the stages that feed it. */
  readonly stages: readonly StageView[];
}

export interface StageView {
  readonly operators: readonly string[];
  /** The stages that read its output. `local` means that the records stay on their executor, with no shuffle. */
  readonly feeds: readonly { readonly stage: number; readonly local: boolean }[];
  readonly tasks: number;
  /** The stage's duration on the slowest executor. */
  readonly ms: number;
}

export interface ShardMove {
  readonly time: number;
  readonly from: string;
  readonly to: string;
  readonly shards: readonly number[];
}

/** Errors with the same message are one entry, which describes the latest. */
export interface JobError {
  readonly time: number;
  readonly batch: number;
  /**
   * What happened next: the batch ran again, the record was dropped, an executor's thread restarted, or the job ended.
   */
  readonly outcome: "retried" | "skipped" | "crashed" | "failed";
  /** With the stack, if the job's code threw. */
  readonly message: string;
  readonly count: number;
}

/** One point in a job's charts. It sums up the batches of one second, or one batch if they are further apart. */
export interface Sample {
  /** When the second began. */
  readonly time: number;
  readonly recordsPerSecond: number;
  readonly meanMs: number;
  readonly longestMs: number;
  /** The mean for a batch. */
  readonly checkpointBytes: number;
  /** These three are as of the last batch. */
  readonly lagBytes: number;
  readonly keys: number;
  readonly stateBytes: number;
}

/** The key and the value are in the form that `state export` prints. */
export type KeyView = { readonly batch: number; readonly key: unknown } & (
  { readonly found: true; readonly value: unknown } | { readonly found: false }
);

/** One `withEventTime`, or one operator that waits for time, after a batch. */
export interface WatermarkView {
  readonly name: string;
  /** The method that made it, such as `withEventTime` or `windowBy`. */
  readonly label: string;
  /** In epoch milliseconds. `null` before the first record, and for an operator that goes by batch time. */
  readonly watermark: number | null;
  /** The batch time less the watermark. */
  readonly behindMs: number | null;
  /** `null` for an operator that goes by batch time. */
  readonly heldBy: WatermarkHold | null;
  /** Windows that are open, or kept for late records. Sliding windows are counted by their slices. */
  readonly windows: number;
  readonly timers: number;
  /** Records that are held back, rows and records that are kept for a join, and remembered ids. */
  readonly records: number;
  /** In the job's whole life, and in this batch. */
  readonly lateRecords: number;
  readonly lateInBatch: number;
}

/** Why a watermark is no further on. `stream` names the `withEventTime` that it comes down to. */
export type WatermarkHold = { readonly stream: string } & (
  | /** A file, a partition or a whole source has unread input. */
    { readonly reason: "backlog"; readonly source: string; readonly lane: string | null; readonly begun: boolean }
    /** No record has come for so long, and the stream has not become idle. `others` is true if another input is further on. */
  | { readonly reason: "quiet"; readonly quietMs: number; readonly others: boolean }
  /** The stream is idle, so the watermark moves with the clock. */
  | { readonly reason: "idle"; readonly quietMs: number }
  /** Records are coming, and the watermark follows the newest of them at this distance. */
  | { readonly reason: "delay"; readonly delayMs: number }
);
