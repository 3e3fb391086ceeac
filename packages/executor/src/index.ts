export type { ExecutorHost } from "./executor-host.js";
export { ExecutorJob } from "./executor-job.js";
