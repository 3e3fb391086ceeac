import type { BatchInfo } from "../graph/graph.js";
import type { Plan } from "../plan.js";

/** What a job's driver tells the job on an executor. Attempts are numbered upwards within one run of the job. */
export type Command =
  | Dispatch
  /** The attempt is over. `lastCommitId` is the token of the last commit, which tells whether to keep or undo its changes. */
  | { readonly kind: "settle"; readonly attempt: number; readonly lastCommitId: string }
  /** Load these shards in the background: they are about to move here. */
  | { readonly kind: "prepare"; readonly shards: readonly number[] }
  | LookUp
  | { readonly kind: "query"; readonly attempt: number; readonly request: number; readonly query: Query };

/** Asks for an encoded key's state at the commit `lastCommitId`, which is that of `batch`. */
export interface LookUp {
  readonly kind: "look-up";
  readonly request: number;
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
  /** The token of the commit that the attempt builds on; empty before the first. */
  readonly lastCommitId: string;
  /** The token that its own commit would have. */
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
  /** Made up with the job's first plan, so it differs from that of an earlier job of the same name. */
  readonly identity: string;
  /** Where the job was submitted from. */
  readonly directory: string;
  /** The sources that `maxRate` holds back. Each has one task, whose split is the list of the range's splits. */
  readonly quotas: readonly (readonly [source: string, quota: Quota])[];
}

/** Pass over `skip` records of the first split, then deliver at most `take`. */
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
  /** Runs an output that works on partitions where they are. */
  | { readonly kind: "run"; readonly output: number };
