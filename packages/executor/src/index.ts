export type { ExecutorHost } from "./executor-host.js";
export { ExecutorJob } from "./executor-job.js";
export { readShards } from "./state/read-shards.js";
