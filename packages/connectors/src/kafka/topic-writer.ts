import type { Broker } from "@platformatic/kafka";
import { MissingTopicError } from "./failures.js";
import { connectionTo, type KafkaLink } from "./kafka-link.js";
import { messagesOf, type EncodedMessage } from "./message-chunks.js";
import { recordBatch, recordOverheadBytes } from "./record-batch.js";
import { produce, type ProducerIdentity } from "./requests.js";

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** What writing needs of a transaction. */
export interface OpenTransaction {
  readonly identity: ProducerIdentity;
  /** For each partition, the number of the producer's next record. A broker takes records only in that order. */
  readonly sequences: Map<number, number>;
  /** Must precede the first write to these partitions. */
  include(partitions: readonly number[]): Promise<void>;
}

type Round = Map<number, { readonly messages: EncodedMessage[]; bytes: number }>;

/** Half of what a broker takes in one batch by default. */
const usualBatchBytes = 512 * 1024;
/** How much is gathered for all partitions together before it is sent. */
const roundBytes = 4 * 1024 * 1024;
const MESSAGE_TOO_LARGE = 10;
const SEQUENCES = 2 ** 31;

/** Appends encoded messages to one topic, in their order within each partition. */
export class TopicWriter {
  /** It shrinks if the topic has a lower limit than the default. */
  private batchBytes = usualBatchBytes;

  constructor(
    readonly link: KafkaLink,
    readonly topic: string,
  ) {}

  /** The leader of each partition. */
  leaders(): Promise<(Broker | undefined)[]> {
    return this.link.request(this.topic, async (client) => {
      const { topics, brokers } = await client.metadata({ topics: [this.topic] });
      const known = topics.get(this.topic);
      if (!known) throw new MissingTopicError(`"${this.topic}" is one of Kafka's own topics, which cannot be written.`);
      return known.partitions.map(({ leader }) => brokers.get(leader));
    });
  }

  /** Gives the offset after the last record, for each partition that got any. */
  async write(chunks: Chunks, transaction?: OpenTransaction): Promise<Map<number, number>> {
    const leaders = await this.leaders();
    const ends = new Map<number, number>();
    let round: Round = new Map();
    let bytes = 0;
    // One round is under way while the next is gathered.
    let sending = Promise.resolve();
    const flush = async (): Promise<void> => {
      await sending;
      sending = this.sendRound(round, leaders, transaction, ends);
      sending.catch(() => {});
      round = new Map();
      bytes = 0;
    };
    try {
      for await (const chunk of chunks) {
        for (const message of messagesOf(chunk)) {
          const partition = message.spread % leaders.length;
          const size = message.end - message.start + recordOverheadBytes;
          const before = round.get(partition);
          if (bytes >= roundBytes || (before && before.bytes + size > this.batchBytes)) await flush();
          const batch = round.get(partition) ?? round.set(partition, { messages: [], bytes: 0 }).get(partition)!;
          batch.messages.push(message);
          batch.bytes += size;
          bytes += size;
        }
      }
      await flush();
    } finally {
      await sending;
    }
    return ends;
  }

  private async sendRound(
    round: Round,
    leaders: readonly (Broker | undefined)[],
    transaction: OpenTransaction | undefined,
    ends: Map<number, number>,
  ): Promise<void> {
    await transaction?.include([...round.keys()]);
    const byLeader = new Map<Broker | undefined, Map<number, EncodedMessage[]>>();
    for (const [partition, { messages }] of round) {
      const leader = leaders[partition];
      byLeader.set(leader, (byLeader.get(leader) ?? new Map<number, EncodedMessage[]>()).set(partition, messages));
    }
    const sent = [...byLeader].map(([leader, batches]) => this.sendTo(leader, batches, transaction, ends));
    // No request may outlive a failure, or it would overlap with the next attempt.
    await Promise.allSettled(sent);
    await Promise.all(sent);
  }

  private async sendTo(
    leader: Broker | undefined,
    batches: ReadonlyMap<number, EncodedMessage[]>,
    transaction: OpenTransaction | undefined,
    ends: Map<number, number>,
  ): Promise<void> {
    const sequenceOf = (partition: number): number => transaction?.sequences.get(partition) ?? 0;
    const results = await this.link.request(this.topic, async (client, library) => {
      if (!leader) throw new library.ProtocolError("LEADER_NOT_AVAILABLE");
      const encoded = [...batches].map(([partition, messages]) => {
        const producer = transaction && { ...transaction.identity, sequence: sequenceOf(partition) };
        return [partition, recordBatch(messages, producer, library.crc32c)] as const;
      });
      const connection = await connectionTo(client, library, leader);
      const appended = await produce(connection, library, transaction?.identity.transactionalId, this.topic, encoded);
      for (const { partition, errorCode } of appended) {
        const canBeCut = errorCode === MESSAGE_TOO_LARGE && batches.get(partition)!.length > 1;
        if (errorCode !== 0 && !canBeCut) throw new library.ProtocolError(errorCode);
      }
      return appended;
    });
    for (const { partition, errorCode, firstOffset } of results) {
      const messages = batches.get(partition)!;
      if (errorCode === 0) {
        transaction?.sequences.set(partition, (sequenceOf(partition) + messages.length) % SEQUENCES);
        ends.set(partition, firstOffset + messages.length);
        continue;
      }
      const refusedBytes = messages.reduce((sum, { start, end }) => sum + end - start, 0);
      this.batchBytes = Math.min(this.batchBytes, refusedBytes / 2);
      const middle = messages.length >> 1;
      for (const half of [messages.slice(0, middle), messages.slice(middle)]) {
        await this.sendTo(leader, new Map([[partition, half]]), transaction, ends);
      }
    }
  }
}
