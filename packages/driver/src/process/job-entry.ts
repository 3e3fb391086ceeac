import type { Fault } from "@millrace/shared";
import type { Outcome, RunStatus } from "../jobs/job-run-types.js";
import type { JobWatch } from "../monitoring/job-watch.js";
import type { HostedRun } from "./hosted-run.js";
import type { ThreadData } from "./thread-messages.js";

export type Code = Pick<ThreadData, "spec" | "bundle">;

/** What the leader keeps in memory about a job. */
export interface JobEntry {
  run: HostedRun | undefined;
  /** Resolves when the job ends, however many runs it takes. It is `undefined` while the job is not running. */
  ended: Promise<Outcome> | undefined;
  /** Set once the job was asked to stop: the status to record. With `running`, the next leader resumes the job. */
  stopAs: "stopped" | "running" | undefined;
  /** Set when the job is removed without having finished its stop. It must not start again. */
  isAbandoned?: boolean;
  status?: RunStatus;
  /** Why it cannot start yet. */
  obstacle?: string;
  /** Why the job failed. It is kept here as well as in the store, because the store may be what failed. */
  fault?: Fault;
  watch?: JobWatch;
  /** New code that takes over once the current run has ended. `settle` is given the promise of its start. */
  successor?: { readonly code: Code; readonly settle: (started: Promise<number>) => void };
}
