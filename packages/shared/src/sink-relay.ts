import type { Sink, SinkBatch, SinkPartition } from "./sink.js";

/**
 * Not public. For a sink whose system makes a batch atomic only if one process sends all of it. The engine then calls
 * these two methods in place of `write` and `commit`, for each batch that has records.
 */
export interface SinkRelay<T> {
  /**
   * Called on an executor for each partition that has records, before `send` begins. The chunks stay there until the
   * driver reads them. So the work of a generator runs while the driver sends earlier chunks.
   */
  encode(records: readonly T[], partition: SinkPartition): Iterable<Uint8Array> | Promise<Iterable<Uint8Array>>;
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

/** An answer to the driver takes chunks until it has this much. That is most partitions whole. */
const GROUP_BYTES = 2 * 1024 * 1024;

/** The next chunks, each after its length. The first byte is 1 if more may follow. */
export function nextGroup(chunks: Iterator<Uint8Array>): Uint8Array {
  const parts: Uint8Array[] = [];
  let bytes = 0;
  for (let next; bytes < GROUP_BYTES && !(next = chunks.next()).done; bytes += next.value.length) {
    const length = Buffer.alloc(4);
    length.writeUInt32BE(next.value.length);
    parts.push(length, next.value);
  }
  return Buffer.concat([Uint8Array.of(Number(bytes >= GROUP_BYTES)), ...parts]);
}

export function openGroup({ buffer, byteOffset, byteLength }: Uint8Array): { chunks: Uint8Array[]; hasMore: boolean } {
  const group = Buffer.from(buffer, byteOffset, byteLength);
  const chunks: Uint8Array[] = [];
  for (let at = 1; at < group.length; at += 4 + chunks.at(-1)!.length)
    chunks.push(group.subarray(at + 4, at + 4 + group.readUInt32BE(at)));
  return { chunks, hasMore: group[0] === 1 };
}
