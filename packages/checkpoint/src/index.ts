export * from "./bundle.js";
export { BASE_LEVEL, CompactionBudget } from "./compaction.js";
export { EntryBuffer } from "./entries/entry-buffer.js";
export * from "./load-shard.js";
export * from "./manifest.js";
export * from "./rewrite-shard.js";
export * from "./shard.js";
export * from "./sharded-writer.js";
export * from "./state-versions.js";
