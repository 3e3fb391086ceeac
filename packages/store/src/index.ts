export { describeLocation } from "./location.js";
export { createMemoryStore } from "./memory/memory-store.js";
export { openStore } from "./open-store.js";
export type * from "./store.js";
