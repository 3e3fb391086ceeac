import type { EncodedMessage } from "./message-chunks.js";
import type { ProducerIdentity } from "./requests.js";
import { varintLength, writeVarint } from "./varint.js";

/** Where the fields of a batch begin, by "Record Batch" in Kafka's description of its message format. */
const AT = {
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  checksum: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  firstSequence: 53,
  count: 57,
  records: 61,
};
const MAGIC = 2;
const TRANSACTIONAL = 0x10;
/** The most that a record adds to its body: its length, its attributes, and the deltas of its time and its offset. */
export const recordOverheadBytes = 5 + 1 + 8 + 5;

/** Joins encoded messages into a batch for one partition. The client can make a batch only from whole records. */
export function recordBatch(
  messages: readonly EncodedMessage[],
  producer: (ProducerIdentity & { readonly sequence: number }) | undefined,
  crc32c: (bytes: Buffer) => number,
): Buffer {
  const room = messages.reduce((sum, { start, end }) => sum + end - start + recordOverheadBytes, AT.records);
  const batch = Buffer.allocUnsafe(room).fill(0, 0, AT.records);
  const firstTimestamp = messages[0]!.timestamp;
  let maxTimestamp = firstTimestamp;
  let at = AT.records;
  for (const [index, { timestamp, chunk, start, end }] of messages.entries()) {
    const delta = timestamp - firstTimestamp;
    at = writeVarint(batch, at, 1 + varintLength(delta) + varintLength(index) + end - start);
    batch[at] = 0;
    at = writeVarint(batch, writeVarint(batch, at + 1, delta), index);
    at += chunk.copy(batch, at, start, end);
    maxTimestamp = Math.max(maxTimestamp, timestamp);
  }
  batch.writeInt32BE(at - AT.leaderEpoch, AT.length);
  batch.writeInt32BE(-1, AT.leaderEpoch);
  batch.writeInt8(MAGIC, AT.magic);
  batch.writeInt16BE(producer ? TRANSACTIONAL : 0, AT.attributes);
  batch.writeInt32BE(messages.length - 1, AT.lastOffsetDelta);
  batch.writeBigInt64BE(BigInt(firstTimestamp), AT.firstTimestamp);
  batch.writeBigInt64BE(BigInt(maxTimestamp), AT.maxTimestamp);
  batch.writeBigInt64BE(producer?.producerId ?? -1n, AT.producerId);
  batch.writeInt16BE(producer?.epoch ?? -1, AT.producerEpoch);
  batch.writeInt32BE(producer?.sequence ?? -1, AT.firstSequence);
  batch.writeInt32BE(messages.length, AT.count);
  batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes, at)), AT.checksum);
  return batch.subarray(0, at);
}
