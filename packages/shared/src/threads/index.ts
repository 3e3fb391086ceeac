export * from "./job-thread.js";
export * from "./thread-port.js";
