import { createHash } from "node:crypto";
import { Packr } from "msgpackr";
import { asBuffer, joinBytes } from "./bytes.js";
import type { BlobInfo, Named } from "./checkpoint.js";
import type { Fault } from "./errors.js";
import type { BatchInfo } from "./graph/graph.js";
import type { Plan } from "./plan.js";
import type { SinkBatch } from "./sink.js";
import type { Json } from "./source.js";

/** What a job's driver tells the job on an executor. Attempts are numbered upwards within one run of the job. */
export type Command =
  | Dispatch
  /** The attempt is over. `base` is the token of the last commit, which tells whether to keep or undo its changes. */
  | { readonly kind: "settle"; readonly attempt: number; readonly base: string }
  /** Load these shards in the background: they are about to move here. */
  | { readonly kind: "prepare"; readonly shards: readonly number[] }
  | LookUp
  | { readonly kind: "query"; readonly attempt: number; readonly request: number; readonly query: Query };

/** Asks for an encoded key's state at the commit `base`, which is that of `batch`. */
export interface LookUp {
  readonly kind: "look-up";
  readonly request: number;
  readonly operator: string;
  readonly key: Uint8Array;
  readonly hash: number;
  readonly shard: number;
  readonly base: string;
  readonly batch: number;
}

/** There is no `answer` if the shard is not in memory at that commit. A state is a number, or an encoded value. */
export interface Found {
  readonly kind: "found";
  readonly request: number;
  readonly answer?: { readonly batch: number; readonly state: number | Uint8Array | undefined };
}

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

/** Where a quota ended, after `taken` records: `skip` records into the split at this index. */
export interface Cursor {
  readonly split: number;
  readonly skip: number;
  readonly taken: number;
}

/** An executor's answer to `run` for a sink, which travels as JSON. */
export type Receipts = readonly { readonly partition: number; readonly receipt: Json | void }[];

/** What a sink is told of its batch. Sinks store the writer, so how it is made must never change. */
export function sinkBatchOf(sink: string, { batch, identity, directory }: Dispatch): SinkBatch {
  const writer = `${identity}-${createHash("sha256").update(sink).digest("hex").slice(0, 8)}`;
  return { ...batch, writer, directory };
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
  | Found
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
  /** What its tasks took in from shuffles. */
  readonly shuffledBytes: number;
  /** For each stage of the plan, how long its tasks took here, without the wait for their input. */
  readonly stageMs: readonly number[];
  /** The keys in each shard that it owns, in order, over all operators. */
  readonly shardKeys: readonly number[];
  /** The labels of the batch's nodes, if transforms have added to the static ones. */
  readonly labels: readonly string[] | undefined;
  readonly cursors: readonly (readonly [source: string, cursor: Cursor])[];
}

/** How much of an output may go with a report, where it spares the driver a round trip. */
export const SENT_AHEAD = { records: 256, bytes: 64 * 1024 } as const;

/** A partition of an output's records that is not empty, and waits on the executor. */
export interface PartitionResult {
  readonly output: number;
  readonly partition: number;
  readonly count: number;
  /** For `print`: its first records as text. */
  readonly lines: readonly string[];
  /** All of them, encoded, if they were sent ahead. */
  readonly records?: Uint8Array;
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

/** With records, msgpackr would compile a reader for each kind of object again in every message. */
const packr = new Packr({ useRecords: false });

export function encodeMessage(message: Command | Report): Buffer<ArrayBuffer> {
  return joinBytes([packr.pack(message)]);
}

export function decodeMessage<Message extends Command | Report>(bytes: Uint8Array): Message {
  return packr.unpack(asBuffer(bytes)) as Message;
}
