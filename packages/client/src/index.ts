export { createJobHandle, DEFAULT_TIMEOUT_MS, type JobHandle, type StateHandle } from "./job-handle.js";
export type { JobLink } from "./job-link.js";
export { encodeRecords, type SendOptions } from "./sender.js";
