export * from "./chunk.js";
export * from "./output-relay.js";
export * from "./thread-output.js";
