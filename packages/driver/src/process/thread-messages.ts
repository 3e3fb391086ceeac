import type { LogLevel } from "@millrace/runtime";
import type { OutputCells, OutputChunk } from "@millrace/runtime/output";
import type { JobSpec, Send } from "@millrace/shared";
import type { Outcome, RunLimits, RunStatus } from "../jobs/job-run-types.js";
import type { HashedKey } from "../jobs/key-lookups.js";
import type { Observation } from "../monitoring/job-watch.js";
import type { MemberEvent } from "../scheduler/events.js";
import type { Reply } from "./thread-calls.js";

export interface ThreadData {
  readonly spec: JobSpec;
  readonly bundle: Uint8Array;
  readonly resuming: boolean;
  /** Only check that the code loads and fits the checkpoint. The job that it may replace keeps running meanwhile. */
  readonly trial?: boolean;
  /** Only have the sources release what they hold, since the job is being removed. */
  readonly releasing?: boolean;
  /** The open file in which the thread notes when the job's code runs. See `blame/work-note.ts`. */
  readonly workNote?: number;
  readonly store: string;
  readonly epoch: number;
  readonly limits: RunLimits;
  readonly logLevel: LogLevel;
}

/** All that the thread is started with. */
export interface ThreadSetup extends ThreadData {
  readonly written: OutputCells;
}

export type ToThread =
  | { readonly kind: "member"; readonly event: MemberEvent }
  | { readonly kind: "report"; readonly executor: string; readonly bytes: Uint8Array }
  | {
      readonly kind: "look-up";
      readonly request: number;
      readonly operator: string;
      readonly keys: readonly HashedKey[];
    }
  | { readonly kind: "to-inbox"; readonly request: number; readonly send: Send }
  | { readonly kind: "stop"; readonly as: "stopped" | "running" };

export type FromThread =
  /** The job is recorded in the store, with its code, so executors can load it. */
  | { readonly kind: "started"; readonly batch: number }
  /** A command for executors. A `dispatch` starts an attempt. */
  | { readonly kind: "dispatch" | "command"; readonly executors: readonly string[]; readonly bytes: Uint8Array }
  /** The executor has loaded the job's code. */
  | { readonly kind: "loaded"; readonly executor: string }
  | { readonly kind: "committed" }
  | { readonly kind: "status"; readonly status: RunStatus }
  | { readonly kind: "observed"; readonly observation: Observation }
  | OutputChunk
  | Reply
  | { readonly kind: "release"; readonly executor: string }
  | { readonly kind: "ended"; readonly outcome: Outcome };
