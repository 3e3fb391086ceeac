export * from "./bytes.js";
export * from "./frames.js";
export * from "./keys/decode-key.js";
export * from "./keys/encoded-key.js";
export * from "./keys/hash.js";
export * from "./keys/tags.js";
export * from "./values/foreign-instance.js";
export * from "./values/value-codec.js";
export { FLAT_WORDS } from "./values/flat-values.js";
