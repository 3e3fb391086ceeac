// The requests of a transactional producer, in versions that brokers from Kafka 3.0 to 4 all take. The client has some
// only in later versions with the same layout, and AddPartitionsToTxn only in the form that brokers send each other.
import type { Connection, Reader, Writer } from "@platformatic/kafka";
import type { KafkaLibrary } from "./load-client.js";

/** Who writes a transaction. A broker refuses all but the latest epoch of a transactional id. */
export interface ProducerIdentity {
  readonly transactionalId: string;
  readonly producerId: bigint;
  readonly epoch: number;
}

export interface Appended {
  readonly partition: number;
  readonly errorCode: number;
  readonly firstOffset: number;
}

/** Each request's key and version. */
export const transactionRequests = {
  offsetFetch: [9, 8],
  findCoordinator: [10, 4],
  initProducerId: [22, 3],
  addPartitionsToTxn: [24, 3],
  addOffsetsToTxn: [25, 3],
  endTxn: [26, 3],
  txnOffsetCommit: [28, 3],
} as const;

const PRODUCE = [0, 7] as const;
const ALL_REPLICAS = -1;
const replicationLimitMs = 20_000;

interface Layout<Arguments extends unknown[], Reply> {
  createRequest(this: void, ...values: Arguments): Writer;
  parseResponse(this: void, correlationId: number, key: number, version: number, reader: Reader): Reply;
}

/** Sends a request with the given layout, under the version of `transactionRequests`. */
export function sendAs<Arguments extends unknown[], Reply>(
  connection: Connection,
  { createAPI }: KafkaLibrary,
  name: keyof typeof transactionRequests,
  { createRequest, parseResponse }: Layout<Arguments, Reply>,
  ...values: Arguments
): Promise<Reply> {
  const [key, version] = transactionRequests[name];
  return createAPI<Arguments, Reply>(key, version, createRequest, parseResponse).async(connection, ...values);
}

export function addPartitionsLayout({
  Writer,
  ResponseError,
}: KafkaLibrary): Layout<[ProducerIdentity, topic: string, partitions: number[]], void> {
  return {
    createRequest: ({ transactionalId, producerId, epoch }, topic, partitions) =>
      Writer.create()
        .appendString(transactionalId)
        .appendInt64(producerId)
        .appendInt16(epoch)
        .appendArray([topic], (writer) =>
          writer.appendString(topic).appendArray(partitions, (_, index) => writer.appendInt32(index), true, false),
        )
        .appendTaggedFields(),
    parseResponse(_, key, version, reader) {
      reader.readInt32();
      const topics = reader.readArray(() => ({
        name: reader.readString(),
        partitions: reader.readArray(() => [reader.readInt32(), reader.readInt16()] as const),
      }));
      const failed = topics.flatMap(({ partitions }) => partitions).filter(([, errorCode]) => errorCode !== 0);
      if (failed.length > 0) throw new ResponseError(key, version, Object.fromEntries(failed), topics);
    },
  };
}

/** Sends one ready-made batch of records to each of some partitions. The caller must look at each error code. */
export function produce(
  connection: Connection,
  { createAPI, Writer }: KafkaLibrary,
  transactionalId: string | undefined,
  topic: string,
  batches: (readonly [partition: number, batch: Buffer])[],
): Promise<Appended[]> {
  // This version is older than Kafka's compact strings and tagged fields, hence each `false`.
  const createRequest = (): Writer => {
    const writer = Writer.create().appendString(transactionalId, false);
    writer.appendInt16(ALL_REPLICAS).appendInt32(replicationLimitMs);
    writer.appendInt32(1).appendString(topic, false).appendInt32(batches.length);
    for (const [partition, batch] of batches) writer.appendInt32(partition).appendBytes(batch, false);
    return writer;
  };
  const parseResponse = (_id: number, _key: number, _version: number, reader: Reader): Appended[] => {
    reader.readInt32();
    reader.readString(false);
    return Array.from({ length: reader.readInt32() }, () => {
      const [partition, errorCode, firstOffset] = [reader.readInt32(), reader.readInt16(), reader.readInt64()];
      // The time of the append, and the partition's first offset.
      reader.skip(16);
      return { partition, errorCode, firstOffset: Number(firstOffset) };
    });
  };
  return createAPI<[], Appended[]>(...PRODUCE, createRequest, parseResponse, false, false).async(connection);
}
