export * from "./errors.js";
export * from "./limits.js";
export * from "./log.js";
export * from "./names.js";
export * from "./source.js";
