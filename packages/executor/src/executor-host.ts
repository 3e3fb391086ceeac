import type { Report } from "@millrace/shared";

/** What a job on an executor needs from the process around it, be that a cluster's executor or a user's program. */
export interface ExecutorHost {
  /** This executor's id. */
  readonly id: string;
  report(report: Report): void;
  /** The parcel's memory is handed over. */
  sendParcel(peer: string, parcel: Uint8Array<ArrayBuffer>): void;
  /** Starts the time limit anew for a task, or stops it while the job waits for others. */
  setBusy(busy: boolean): void;
  /** Tells how much memory the job's state takes. Throws if it has grown past the executor's budget. */
  holdMemory(bytes: number): void;
}
