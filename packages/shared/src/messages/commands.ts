import type { BatchInfo } from "../batch-info.js";
import type { TimePlan } from "../event-time/time-plan.js";
import type { Plan } from "../plan.js";

/** What a job's driver tells the job on an executor. Attempts are numbered upwards within one run of the job. */
export type Command =
  | Dispatch
  /** The attempt is over. The executor keeps its changes if it is the attempt `lastCommitId`, and else undoes them. */
  | { readonly kind: "settle"; readonly attempt: number; readonly lastCommitId: string }
  /** Load these shards in the background: they are about to move here. */
  | { readonly kind: "prepare"; readonly shards: readonly number[] }
  | { readonly kind: "look-up"; readonly request: number; readonly lookUps: readonly LookUp[] }
  | { readonly kind: "query"; readonly attempt: number; readonly request: number; readonly query: Query };

/** Asks for an encoded key's state at the commit `lastCommitId`, which is that of `batch`. */
export interface LookUp {
  readonly operator: string;
  readonly key: Uint8Array;
  readonly hash: number;
  readonly shard: number;
  readonly lastCommitId: string;
  readonly batch: number;
}

export interface Dispatch {
  readonly kind: "dispatch";
  readonly attempt: number;
  readonly batch: BatchInfo;
  /** The id of the attempt that made the last commit, on which this one builds. Empty before the first commit. */
  readonly lastCommitId: string;
  /** Unlike `attempt`, this is never used twice, even by another driver. The attempt's blobs are named after it. */
  readonly attemptId: string;
  readonly peers: readonly string[];
  /** For each shard, its owner's index in `peers`. */
  readonly owners: readonly number[];
  /** Shards that another executor is loading. They are not compacted, so that it can catch up from their deltas. */
  readonly moving: readonly number[];
  /** The stateful operators that have never run, and so take their initial state. */
  readonly fresh: readonly string[];
  readonly plan: Plan;
  /** The outputs that the driver expects to read. If they have few records, those come with the report. */
  readonly readOutputs?: readonly number[];
  /** A random name for this life of the job. A job that is removed and submitted again gets a new one. */
  readonly identity: string;
  /** The sinks whose `writer` is made from another name than their own, such as the one that they had before an edit. */
  readonly writers: readonly (readonly [sink: string, writer: string])[];
  /** Where the job was submitted from. */
  readonly directory: string;
  /** The sources that `maxRate` holds back. Each has one task, whose split is the list of the range's splits. */
  readonly quotas: readonly (readonly [source: string, quota: Quota])[];
  /** Set if the job has a stream with event time. */
  readonly time?: TimePlan;
}

/** How much a source with a `maxRate` may read: it passes over `skip` records of the first split, and then reads `take`. */
export interface Quota {
  readonly skip: number;
  readonly take: number;
}

export type Query =
  | {
      readonly kind: "read";
      readonly output: number;
      readonly partition: number;
      readonly from: number;
      readonly count: number;
    }
  /** Fetches the next group of a partition's chunks, from a sink's relay. It follows `run`. */
  | { readonly kind: "chunks"; readonly output: number; readonly partition: number }
  /** Runs an output that works on partitions where they are. */
  | { readonly kind: "run"; readonly output: number };
