export { systemClock, type Clock } from "./clock.js";
export type { DriverHost, Outcome, RunLimits, RunStatus } from "./jobs/job-run-types.js";
export { JobRun } from "./jobs/job-run.js";
export { Lease } from "./membership/lease.js";
export { readState, type StoredBlob } from "./read-state.js";
