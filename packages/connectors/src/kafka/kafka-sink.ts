import { preview, type Sink, type SinkPartition } from "@millrace/shared";
import type { MessageToProduce } from "@platformatic/kafka";
import { textOrJson } from "../json-text.js";
import { OptionChecks } from "../option-checks.js";
import { KafkaLink } from "./kafka-link.js";
import { checkTopic, kafkaOptionNames, kafkaSettingsOf, topicAddress, type KafkaOptions } from "./kafka-options.js";
import { nullBytes } from "./nulls.js";

export interface KafkaSinkOptions extends KafkaOptions {
  readonly topic: string;
}

/** Strings and bytes are sent as they are, `null` and `undefined` as Kafka's null, and the rest as JSON. */
export interface KafkaMessage {
  readonly key?: unknown;
  readonly value: unknown;
  readonly headers?: Readonly<Record<string, unknown>>;
}

type Outgoing = MessageToProduce<Buffer, Buffer, Buffer, Buffer> & { readonly key: Buffer };

const ID_HEADER = "millrace-id";
/** Half of what a broker takes in one batch by default. */
const requestBytes = 512 * 1024;
const recordOverheadBytes = 32;
const ALL_REPLICAS = -1;

/**
 * Sends each record to a Kafka topic at least once: a string as the value, or a `KafkaMessage`. A record that is sent
 * again after a failure has the same `millrace-id` header, and goes to the same partition.
 */
export function kafkaSink(options: KafkaSinkOptions): Sink<string | KafkaMessage> {
  const checks = new OptionChecks("kafkaSink", options, ["topic", ...kafkaOptionNames]);
  const topic = checkTopic(checks, checks.text("topic"));
  const settings = kafkaSettingsOf("kafkaSink", options);
  const link = new KafkaLink(settings, ({ Producer }, base) => new Producer(base));
  return {
    kind: "kafkaSink",
    address: topicAddress(settings, topic),
    async write(records, partition) {
      for (const messages of requestsOf(records, topic, partition)) {
        await link.request(topic, (producer, { murmur2 }) => {
          // Java's producer picks a key's partition from this hash. The client takes it modulo the partition count.
          const spread = partition.id + partition.partition;
          for (const message of messages)
            message.partition = message.key === nullBytes ? spread : murmur2(message.key) & 0x7fffffff;
          return producer.send({ messages, acks: ALL_REPLICAS, repeatOnStaleMetadata: false });
        });
      }
    },
    close: () => link.close(),
  };
}

function* requestsOf(
  records: readonly (string | KafkaMessage)[],
  topic: string,
  { writer, time, partition }: SinkPartition,
): Generator<Outgoing[]> {
  let messages: Outgoing[] = [];
  let total = 0;
  for (const [index, record] of records.entries()) {
    const message = checkMessage(record);
    const [key, value] = [bytesOf(message.key), bytesOf(message.value)];
    const named = Object.entries({ ...message.headers, [ID_HEADER]: `${writer}-${time}-${partition}-${index}` });
    const headers = named.map(([name, content]) => [Buffer.from(name), bytesOf(content)] as const);
    const bytes = [key, value, ...headers.flat()].reduce((sum, { length }) => sum + length, recordOverheadBytes);
    if (total + bytes > requestBytes && messages.length > 0) {
      yield messages;
      messages = [];
      total = 0;
    }
    messages.push({ topic, key, value, headers: new Map(headers) });
    total += bytes;
  }
  yield messages;
}

function checkMessage(record: string | KafkaMessage): KafkaMessage {
  if (typeof record === "string") return { value: record };
  if (typeof record === "object" && record !== null && "value" in record) return record;
  throw new TypeError(
    `kafkaSink takes strings or { key, value, headers }, but got ${preview(record)}. Map it to one first.`,
  );
}

function bytesOf(content: unknown): Buffer {
  if (content === null || content === undefined) return nullBytes;
  return content instanceof Uint8Array ? Buffer.from(content) : Buffer.from(textOrJson(content));
}
