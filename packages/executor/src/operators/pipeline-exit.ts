import type { Origin } from "@millrace/shared";
import type { ShuffleWriter } from "../shuffle/shuffle-writer.js";

/** Takes the records at the end of a fused loop. `addPair` gets key and value apart, so V8 need not allocate the pair. */
export type Leaf = (
  { add(record: unknown, time: number): void } | { addPair(key: unknown, value: unknown, time: number): void }
) & {
  /** Only a leaf that sets this is given each record's event time. */
  readonly takesTimes?: boolean;
};

/** A place where records leave a task's pipeline: a shuffle, an output, a window's panes or a fold. */
export interface PipelineExit {
  readonly origin: Origin;
  readonly leaf: Leaf;
  /** Set if the leaf only encodes each key and passes it to this writer. Keys that are bytes already can go there directly. */
  readonly writer?: ShuffleWriter;
  /** Called after the task's last record. */
  finish(): void | Promise<void>;
}
