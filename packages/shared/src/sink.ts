import type { BatchInfo } from "./batch-info.js";
import type { Json } from "./source.js";

/**
 * Where a stream's records go. Executors write the partitions, the driver completes the batch, and then the job commits.
 *
 * After a failure both steps run again for the same batch, and a process that was taken for dead may repeat either of
 * them late. A sink is exactly-once if `write` shows nothing to readers, and `commit` takes effect once for each
 * `writer` and `time`.
 *
 * Every process builds its own copy of a sink, so constructing one must not open anything.
 */
export interface Sink<T, Receipt extends Json | void = Json | void> {
  /** Such as `redisHashSink`. */
  readonly kind: string;
  /** Where it writes, such as a server and a table. An upgrade finds the sink again by this, wherever it is in the code. */
  readonly address?: string;
  /** Called on an executor for each partition that has records. What it returns goes to the driver, so keep it small. */
  write(records: readonly T[], partition: SinkPartition): Receipt | Promise<Receipt>;
  /** Called on the driver for every batch, empty or not, with the receipts in the order of the partitions. */
  commit?(receipts: readonly Receipt[], batch: SinkBatch): void | Promise<void>;
  /** Called in each process when the job ends there. A program that is both driver and executor calls it twice. */
  close?(): void | Promise<void>;
}

export interface SinkBatch extends BatchInfo {
  /**
   * Names this sink of this job, in letters, digits and hyphens. It lasts as long as the checkpoint, so a job that was
   * removed and started anew is another writer. A writer's batch times only increase.
   */
  readonly writer: string;
  /** Relative paths are taken from here: the folder from which the job was started or submitted. */
  readonly directory: string;
}

export interface SinkPartition extends SinkBatch {
  readonly partition: number;
}
