import type { Consumer, RecordsBatch } from "@platformatic/kafka";
import { MissingTopicError } from "./failures.js";
import { KafkaLink } from "./kafka-link.js";
import type { KafkaSettings } from "./kafka-options.js";

export interface TopicExtent {
  /** Changes when a topic is deleted and made again. */
  readonly id: string;
  /** For each partition, its first offset and its last stable offset, before which no transaction is still open. */
  readonly partitions: readonly { readonly start: number; readonly end: number }[];
}

export interface Fetched {
  /**
   * Without transaction markers and aborted records. The first batch may begin before the offset that was asked for.
   */
  readonly batches: readonly RecordsBatch[];
  /** The offset after all that was fetched, or `undefined` if there was nothing. */
  readonly next: number | undefined;
  /** The offset up to which the partition can be read. */
  readonly end: number;
}

const EARLIEST = -2n;
const LATEST = -1n;
const TRANSACTIONAL = 0x10;
const CONTROL = 0x20;

/** Reads partitions by offset, as `read_committed`. It joins no consumer group, and commits nothing to Kafka. */
export class TopicReader {
  private readonly link: KafkaLink<Consumer>;

  constructor(settings: KafkaSettings) {
    this.link = new KafkaLink(settings, ({ Consumer }, options) => new Consumer({ ...options, groupId: "millrace" }));
  }

  extentOf(topic: string): Promise<TopicExtent> {
    return this.link.request(topic, async (client) => {
      const known = (await client.metadata({ topics: [topic], forceUpdate: true })).topics.get(topic);
      if (!known) throw new MissingTopicError(`"${topic}" is one of Kafka's own topics, which cannot be read.`);
      const offsetsAt = async (timestamp: bigint): Promise<bigint[]> =>
        (await client.listOffsets({ topics: [topic], timestamp, isolationLevel: "READ_COMMITTED" })).get(topic)!;
      const starts = await offsetsAt(EARLIEST);
      const ends = await offsetsAt(LATEST);
      const partitions = known.partitions.map((_, index) => ({
        start: Number(starts[index]),
        end: Number(ends[index]),
      }));
      return { id: known.id, partitions };
    });
  }

  /** Gives at least one batch of records if there is one, whatever `maxBytes` says. */
  fetch(topic: string, topicId: string, partition: number, offset: number, maxBytes: number): Promise<Fetched> {
    return this.link.request(topic, async (client) => {
      const describe = async (forceUpdate: boolean) =>
        (await client.metadata({ topics: [topic], forceUpdate })).topics.get(topic)!;
      let known = await describe(false);
      if (known.id !== topicId || !known.partitions[partition]) known = await describe(true);
      // The topic was deleted and created again since the plan, so the planned records are gone.
      if (known.id !== topicId) throw Object.assign(new Error(), { apiId: "OFFSET_OUT_OF_RANGE" });
      const { leader, leaderEpoch } = known.partitions[partition] ?? { leader: -1, leaderEpoch: -1 };
      const wanted = { partition, currentLeaderEpoch: leaderEpoch, fetchOffset: BigInt(offset), lastFetchedEpoch: -1 };
      const { responses } = await client.fetch({
        node: leader,
        topics: [{ topicId, partitions: [{ ...wanted, partitionMaxBytes: maxBytes }] }],
        isolationLevel: "READ_COMMITTED",
        maxWaitTime: 100,
        minBytes: 1,
        maxBytes,
      });
      const found = responses[0]?.partitions[0];
      const last = found?.records?.at(-1);
      return {
        batches: committedOnly(found?.records ?? [], found?.abortedTransactions ?? []),
        next: last && Number(last.firstOffset) + last.lastOffsetDelta + 1,
        end: Number(found?.lastStableOffset ?? -1),
      };
    });
  }

  close(): void {
    this.link.close();
  }
}

/** Drops markers and aborted batches. An aborted transaction covers its producer's batches up to the abort marker. */
function committedOnly(
  batches: readonly RecordsBatch[],
  aborted: readonly { readonly producerId: bigint; readonly firstOffset: bigint }[],
): RecordsBatch[] {
  const ahead = aborted.toSorted((a, b) => Number(b.firstOffset - a.firstOffset));
  const aborting = new Set<bigint>();
  return batches.filter(({ firstOffset, lastOffsetDelta, attributes, producerId, records }) => {
    while (ahead.length > 0 && ahead.at(-1)!.firstOffset <= firstOffset + BigInt(lastOffsetDelta)) {
      aborting.add(ahead.pop()!.producerId);
    }
    if ((attributes & CONTROL) === 0) return (attributes & TRANSACTIONAL) === 0 || !aborting.has(producerId);
    // A marker's key is a version and a type, of which 0 is an abort.
    if (records[0]?.key.readInt16BE(2) === 0) aborting.delete(producerId);
    return false;
  });
}
