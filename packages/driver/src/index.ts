export { systemClock, type Clock } from "./clock.js";
export type { DriverHost, Outcome, RunLimits, RunStatus } from "./jobs/job-run-types.js";
export { JobRun } from "./jobs/job-run.js";
export { Lease } from "./membership/lease.js";
export { fromJson, NotState, parseExactly } from "./state/from-json.js";
export { getState, type KeyState } from "./state/get-state.js";
export { importState, type ImportRequest } from "./state/import-state.js";
export { readCheckpoint, readState, VERSION_ITEM, type CheckpointIndex } from "./state/read-state.js";
export { toJson } from "./state/to-json.js";
