import { isUtf8 } from "node:buffer";
import { UnavailableError, type RecognizingSource, type Source } from "@millrace/shared";
import type { RecordsBatch } from "@platformatic/kafka";
import { contentOf, logOptionNames, logSettingsOf, trimmedError, type LogOptions } from "../log-options.js";
import { OptionChecks } from "../option-checks.js";
import { tuning } from "../tuning.js";
import { OffsetGoneError } from "./failures.js";
import { checkTopic, kafkaOptionNames, kafkaSettingsOf, topicAddress, type KafkaOptions } from "./kafka-options.js";
import { KafkaPlanner, type KafkaPosition, type KafkaSplit, type SourceSettings } from "./kafka-planner.js";
import { nullBytes } from "./nulls.js";
import { TopicReader } from "./topic-reader.js";

export interface KafkaSourceOptions extends KafkaOptions, LogOptions {
  readonly topics: string | readonly string[];
  /** A consumer group to which the job copies its offsets, so that lag tools see it. The job never reads them back. */
  readonly groupId?: string;
}

/** Every header of a record, in order and as bytes. */
type HeaderList = [name: string, value: Uint8Array | null][];

export interface KafkaRecord<Content = string, Headers = Record<string, Content | null>> {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** In epoch milliseconds. */
  readonly timestamp: number;
  readonly key: Content | null;
  readonly value: Content | null;
  /**
   * The last value of each name. A value that is not UTF-8 is a `Buffer` even among strings, so that nothing is lost.
   * With the option `headers: "list"`, it is every header as `[name, bytes]`.
   */
  readonly headers: Headers;
}

type AnyRecord = KafkaRecord<string | Uint8Array, HeaderList | Record<string, string | Uint8Array | null>>;

const LOG_APPEND_TIME = 0x08;
/** A fetch has no end offset, so it may run past the split's end. Small fetches waste less that way. */
const fetchBytes = tuning.splitBytes / 4;

/** Every committed record of some Kafka topics, once. The offsets are in the job's commit, not in a consumer group. */
export function kafkaSource(
  options: KafkaSourceOptions & { readonly binary?: false; readonly headers: "list" },
): Source<KafkaRecord<string, HeaderList>>;
export function kafkaSource(
  options: KafkaSourceOptions & { readonly binary: true; readonly headers: "list" },
): Source<KafkaRecord<Uint8Array, HeaderList>>;
export function kafkaSource(
  options: KafkaSourceOptions & { readonly binary?: false; readonly headers?: "object" },
): Source<KafkaRecord>;
export function kafkaSource(
  options: KafkaSourceOptions & { readonly binary: true; readonly headers?: "object" },
): Source<KafkaRecord<Uint8Array>>;
export function kafkaSource(options: KafkaSourceOptions & { readonly headers?: "object" | "list" }): Source<AnyRecord> {
  const names = ["topics", ...kafkaOptionNames, ...logOptionNames, "groupId", "headers"] as const;
  const checks = new OptionChecks("kafkaSource", options, names);
  const topics = checks.list("topics").map((topic) => checkTopic(checks, topic));
  const settings = {
    ...kafkaSettingsOf("kafkaSource", options),
    ...logSettingsOf(checks),
    topics,
    groupId: options.groupId === undefined ? undefined : checks.text("groupId"),
    headers: checks.choice("headers", ["object", "list"]),
  };
  const reader = new TopicReader(settings);
  const source: Source<AnyRecord, KafkaSplit, KafkaPosition> & RecognizingSource = {
    kind: "kafkaSource",
    address: topics.map((topic) => topicAddress(settings, topic)),
    recognizes: (positions) => topics.some((topic) => positions.has(`${topic}/0`)),
    open: (context) => new KafkaPlanner(settings, context).open(),
    read: (split) => readSplit(reader, split, settings),
    close: () => reader.close(),
  };
  return source;
}

async function* readSplit(
  reader: TopicReader,
  split: KafkaSplit,
  settings: SourceSettings,
): AsyncGenerator<AnyRecord[]> {
  const { topic, topicId, partition, to } = split;
  const where = `Partition ${partition} of the topic "${topic}" of ${settings.description}`;
  for (let from = split.from; from < to;) {
    let fetched;
    try {
      fetched = await reader.fetch(topic, topicId, partition, from, fetchBytes);
    } catch (error) {
      if (!(error instanceof OffsetGoneError)) throw error;
      if (settings.onTrimmed === "fail") throw trimmedError(`${where} lost offset ${from} before it was read.`);
      const extent = await reader.extentOf(topic);
      const start = extent.id === topicId ? extent.partitions[partition]!.start : to;
      from = start > from ? start : to;
      continue;
    }
    if (fetched.next === undefined) throw new UnavailableError(`${where} does not give offset ${from} yet.`);
    yield fetched.batches.flatMap((batch) => recordsOf(batch, { ...split, from }, settings, where));
    from = fetched.next;
  }
}

function recordsOf(
  batch: RecordsBatch,
  { topic, partition, from, to }: KafkaSplit,
  { binary, headers: headerForm }: SourceSettings,
  where: string,
): AnyRecord[] {
  const records: AnyRecord[] = [];
  let offset = 0;
  const place = (): string => `${where} has a record, at offset ${offset}, that`;
  const content = (bytes: Buffer): string | Uint8Array | null =>
    bytes === nullBytes ? null : contentOf(bytes, binary, place);
  // Tracing and schema tools add headers of bytes, which must not stop a job that has no use for them.
  const headerValue = (bytes: Buffer): string | Uint8Array | null =>
    isUtf8(bytes) ? content(bytes) : Buffer.from(bytes);
  for (const record of batch.records) {
    offset = Number(batch.firstOffset) + record.offsetDelta;
    if (offset < from || offset >= to) continue;
    const time = batch.attributes & LOG_APPEND_TIME ? batch.maxTimestamp : batch.firstTimestamp + record.timestampDelta;
    const headers =
      headerForm === "list"
        ? record.headers.map(([name, value]): HeaderList[number] => [
            name.toString(),
            value === nullBytes ? null : Buffer.from(value),
          ])
        : Object.fromEntries(record.headers.map(([name, value]) => [name.toString(), headerValue(value)]));
    records.push({
      topic,
      partition,
      offset,
      timestamp: Number(time),
      key: content(record.key),
      value: content(record.value),
      headers,
    });
  }
  return records;
}
