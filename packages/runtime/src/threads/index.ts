export * from "./collect-garbage.js";
export * from "./job-thread.js";
export * from "./thread-port.js";
