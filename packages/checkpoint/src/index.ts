export * from "./bundle.js";
export { CompactionBudget } from "./compaction.js";
export { EntryBuffer } from "./entries/entry-buffer.js";
export * from "./load-shard.js";
export * from "./manifest.js";
export * from "./shard.js";
export * from "./sharded-writer.js";
