export * from "./log.js";
export * from "./message-codec.js";
