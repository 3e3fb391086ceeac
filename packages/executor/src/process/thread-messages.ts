import type { LogLevel } from "@millrace/runtime";
import type { OutputCells, OutputChunk } from "@millrace/runtime/output";
import type { Fault, JobSpec } from "@millrace/shared";

export interface ThreadData {
  readonly executor: string;
  readonly spec: JobSpec;
  readonly store: string;
  readonly memory: MemoryShare;
  readonly logLevel: LogLevel;
  readonly written: OutputCells;
}

/** One job's part in the memory budget that an executor's jobs share. */
export interface MemoryShare {
  readonly budgetBytes: number;
  /** The bytes that all jobs hold, and those that this job holds. Each is one number in memory that threads share. */
  readonly total: BigInt64Array;
  readonly own: BigInt64Array;
}

export type ToThread =
  /** The first message. It says that the bundle is now in the store, and can be loaded. */
  | { readonly kind: "load" }
  | { readonly kind: "command"; readonly bytes: Uint8Array }
  | { readonly kind: "parcel"; readonly peer: string; readonly bytes: Uint8Array }
  | { readonly kind: "link-lost"; readonly peer: string; readonly fault: Fault }
  | { readonly kind: "close" };

export type FromThread =
  | { readonly kind: "report"; readonly bytes: Uint8Array }
  | { readonly kind: "parcel"; readonly peer: string; readonly bytes: Uint8Array }
  | OutputChunk
  | { readonly kind: "closed" };
