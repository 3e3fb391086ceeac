import { Packr } from "msgpackr";
import { asBuffer, joinBytes } from "./bytes.js";
import type { BlobInfo, Named } from "./checkpoint.js";
import type { Fault } from "./errors.js";
import type { BatchInfo } from "./graph/graph.js";
import type { Plan } from "./plan.js";

/** What a job's driver tells the job on an executor. Attempts are numbered upwards within one run of the job. */
export type Command =
  | Dispatch
  /** The attempt is over. `base` is the token of the last commit, which tells whether to keep or undo its changes. */
  | { readonly kind: "settle"; readonly attempt: number; readonly base: string }
  /** Load these shards in the background: they are about to move here. */
  | { readonly kind: "prepare"; readonly shards: readonly number[] }
  | { readonly kind: "query"; readonly attempt: number; readonly request: number; readonly query: Query };

export interface Dispatch {
  readonly kind: "dispatch";
  readonly attempt: number;
  readonly batch: BatchInfo;
  /** The token of the commit that the attempt builds on; empty before the first. */
  readonly base: string;
  /** The token that its own commit would have. */
  readonly token: string;
  readonly peers: readonly string[];
  /** For each shard, its owner's index in `peers`. */
  readonly owners: readonly number[];
  /** Shards that another executor is loading. They are not compacted, so that it can catch up from their deltas. */
  readonly moving: readonly number[];
  /** The stateful operators that have never run, and so take their initial state. */
  readonly fresh: readonly string[];
  readonly plan: Plan;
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

/** What the job on an executor tells its driver. */
export type Report =
  | { readonly kind: "ready"; readonly fingerprint: readonly string[] }
  | { readonly kind: "prepared"; readonly shards: readonly number[] }
  | Computed
  | { readonly kind: "failed"; readonly attempt: number; readonly fault: Fault }
  /** Parcels to or from `peer` may have been lost, so an attempt that is computing may never finish. */
  | { readonly kind: "link-lost"; readonly peer: string; readonly fault: Fault }
  | { readonly kind: "answer"; readonly request: number; readonly records?: Uint8Array; readonly fault?: Fault };

/** The executor has run its tasks, and all that it wrote is in the store. */
export interface Computed {
  readonly kind: "computed";
  readonly attempt: number;
  readonly added: readonly Named<BlobInfo>[];
  readonly dropped: readonly string[];
  readonly results: readonly PartitionResult[];
  readonly counts: Counts;
  readonly skipSamples: readonly string[];
}

/** A partition of an output's records that is not empty, and waits on the executor. */
export interface PartitionResult {
  readonly output: number;
  readonly partition: number;
  readonly count: number;
  /** For `print`: its first records as text. */
  readonly lines: readonly string[];
}

export interface Counts {
  /** Read from sources. */
  records: number;
  /** Dropped under `onRecordError: "skip"`. */
  skipped: number;
  stateKeys: number;
  /** The memory that the state tables take. */
  stateBytes: number;
  checkpointBytes: number;
  /** Read from the store for this attempt, because they were not in memory. */
  restoredShards: number;
}

export function emptyCounts(): Counts {
  return { records: 0, skipped: 0, stateKeys: 0, stateBytes: 0, checkpointBytes: 0, restoredShards: 0 };
}

const packr = new Packr();

export function encodeMessage(message: Command | Report): Buffer<ArrayBuffer> {
  return joinBytes([packr.pack(message)]);
}

export function decodeMessage<Message extends Command | Report>(bytes: Uint8Array): Message {
  return packr.unpack(asBuffer(bytes)) as Message;
}
