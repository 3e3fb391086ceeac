export * from "./log.js";
export * from "./message-codec.js";
export * from "./own-platform.js";
