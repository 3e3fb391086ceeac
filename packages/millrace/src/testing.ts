export { runBatches, type RunBatchesOptions } from "./run-batches.js";
