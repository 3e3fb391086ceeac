import type { BlobInfo, Named } from "../blob-info.js";
import type { Fault } from "../errors.js";
import type { TimeReport } from "../event-time/time-plan.js";
import type { Json } from "../source.js";
import type { Counts } from "./counts.js";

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
  /** What sources had to say about the input that they read, for the driver's log. */
  readonly inputWarnings?: readonly string[];
  /** What its tasks took in from shuffles. */
  readonly shuffledBytes: number;
  /** For each stage of the plan, how long its tasks took here, without the wait for their input. */
  readonly stageMs: readonly number[];
  /** The keys in each shard that it owns, in order, over all operators. */
  readonly shardKeys: readonly number[];
  /** The labels of the batch's nodes, if transforms have added to the static ones. */
  readonly labels: readonly string[] | undefined;
  readonly cursors: readonly (readonly [source: string, cursor: Cursor])[];
  readonly time?: TimeReport;
}

/** An output this small may be sent together with the report, so that the driver need not ask for it. */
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

/** An answer is missing if its shard is not in memory at that commit. */
export interface Found {
  readonly kind: "found";
  readonly request: number;
  readonly answers: readonly (KeyAnswer | undefined)[];
}

/** A state is a number, or an encoded value. */
export interface KeyAnswer {
  readonly batch: number;
  readonly state: number | Uint8Array | undefined;
}

/** Where reading stopped when a quota was used up: `skip` records into the split with this index, after `taken` in all. */
export interface Cursor {
  readonly split: number;
  readonly skip: number;
  readonly taken: number;
}

/** An executor's answer to `run` for a sink, which travels as JSON. A relay's receipt is its number of chunks. */
export type Receipts = readonly { readonly partition: number; readonly receipt: Json | void }[];
