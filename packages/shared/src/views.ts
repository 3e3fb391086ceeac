// What the driver shows of itself to `millrace status` and the dashboard. All of it travels as JSON.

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
  /** In steps that failed, between tries, and without an executor. */
  stalledMs: number;
}
