import type { Sink, SinkBatch, SinkPartition } from "./sink.js";

/**
 * Not public. For a sink whose system makes a batch atomic only if one process sends all of it. The engine then calls
 * these two methods in place of `write` and `commit`, for each batch that has records.
 */
export interface SinkRelay<T> {
  /** Called on an executor for each partition that has records. The chunks stay there until the driver reads them. */
  encode(records: readonly T[], partition: SinkPartition): Uint8Array[] | Promise<Uint8Array[]>;
  /** Called on the driver for each batch that has records, with the chunks in the order of the partitions. */
  send(chunks: AsyncIterable<Uint8Array>, batch: SinkBatch, warn: (message: string) => void): Promise<void>;
}

const RELAY = Symbol.for("millrace.sink.relay");

/** The relay is not enumerable. A copy of the sink with a `write` of its own must not take it along, and be bypassed. */
export function withRelay<T>(sink: Sink<T>, relay: SinkRelay<T>): Sink<T> {
  return Object.defineProperty(sink, RELAY, { value: relay });
}

export function relayOf<T>(sink: Sink<T>): SinkRelay<T> | undefined {
  return Object.getOwnPropertyDescriptor(sink, RELAY)?.value as SinkRelay<T> | undefined;
}
