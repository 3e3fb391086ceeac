import { withRelay, type Sink, type SinkPartition } from "@millrace/shared";
import { OptionChecks } from "../option-checks.js";
import { BatchSender } from "./batch-sender.js";
import { plainLink } from "./kafka-link.js";
import { checkTopic, kafkaOptionNames, kafkaSettingsOf, topicAddress, type KafkaOptions } from "./kafka-options.js";
import { encodeMessages, type SinkRecord } from "./message-chunks.js";
import { TopicWriter } from "./topic-writer.js";

export interface KafkaSinkOptions extends KafkaOptions {
  readonly topic: string;
  /**
   * By default the sink uses transactions where the cluster allows them, and warns where it does not. With `true` the
   * job fails there instead. With `false` the executors write by themselves, at least once.
   */
  readonly transactions?: boolean;
  /** How the sink's transactional id and its group begin, for ACLs that go by a prefix. The default is `millrace-`. */
  readonly transactionPrefix?: string;
}

/**
 * Sends each record to a Kafka topic: a string as the value, or a `KafkaMessage`. Each batch is one transaction, so a
 * reader of committed records sees each record exactly once, and in the stream's order within each Kafka partition.
 */
export function kafkaSink(options: KafkaSinkOptions): Sink<SinkRecord> {
  const names = ["topic", ...kafkaOptionNames, "transactions", "transactionPrefix"] as const;
  const checks = new OptionChecks("kafkaSink", options, names);
  const topic = checkTopic(checks, checks.text("topic"));
  const transactions = options.transactions === undefined ? undefined : checks.choice("transactions", [true, false]);
  const prefix = options.transactionPrefix === undefined ? "millrace-" : checks.text("transactionPrefix");
  const settings = kafkaSettingsOf("kafkaSink", options);
  const writer = new TopicWriter(plainLink(settings), topic);
  /** By writer, because a job may give one sink to several streams. */
  const senders = new Map<string, BatchSender>();
  let warned = false;
  const warnOnce = (message: string): void => {
    if (!warned) console.warn(message);
    warned = true;
  };
  const encode = (records: readonly SinkRecord[], partition: SinkPartition): Uint8Array[] =>
    encodeMessages(records, partition, warnOnce);
  const sink: Sink<SinkRecord> = {
    kind: "kafkaSink",
    address: topicAddress(settings, topic),
    write: async (records, partition) => void (await writer.write(encode(records, partition))),
    close() {
      senders.clear();
      writer.link.close();
    },
  };
  if (transactions === false) return sink;
  // A transaction has one producer, whose records are numbered without gaps. So the driver sends for all executors.
  return withRelay(sink, {
    encode,
    send(chunks, batch, warn) {
      const sender = senders.get(batch.writer) ?? new BatchSender(writer, prefix + batch.writer, transactions === true);
      senders.set(batch.writer, sender);
      return sender.send(chunks, batch.time, warn);
    },
  });
}
