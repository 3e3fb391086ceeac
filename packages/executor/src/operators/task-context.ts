import type { EncodedKey, ValueCodec } from "@millrace/codec";
import type { BatchInfo, Graph, Node, Plan } from "@millrace/shared";
import type { BlobWriter } from "../blob-writer.js";
import type { AttemptTime } from "../event-time/attempt-time.js";
import type { Results } from "../results.js";
import type { Outbox } from "../shuffle/exchange.js";
import type { SkippedRecords } from "../skipped-records.js";
import type { OwnedWindows } from "../windows/owned-windows.js";
import type { Scratch } from "./scratch.js";

/** What the tasks of one attempt on one executor share. */
export interface TaskContext {
  readonly graph: Graph;
  readonly nodes: readonly Node[];
  readonly plan: Plan;
  readonly batch: BatchInfo;
  readonly codec: ValueCodec;
  /** For encoding one key at a time. */
  readonly key: EncodedKey;
  readonly scratch: Scratch;
  readonly outbox: Outbox;
  readonly blobs: BlobWriter;
  readonly results: Results;
  readonly windows: OwnedWindows;
  /** To be called when state or windows have grown. Throws if they are now past the executor's budget. */
  holdMemory(): void;
  readonly time: AttemptTime;
  readonly skipped: SkippedRecords;
  /** Passes a source's warning on to the driver's log. */
  warnOfInput(message: string): void;
  /** Lets messages and writes through between runs of records. Throws if the attempt has been given up. */
  pause(): Promise<void>;
}

/** How many records an operator gathers before it pushes them on. */
export const CHUNK_RECORDS = 4096;
