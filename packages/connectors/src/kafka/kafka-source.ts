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
}

export interface KafkaRecord<Content = string> {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** In epoch milliseconds. */
  readonly timestamp: number;
  readonly key: Content | null;
  readonly value: Content | null;
  readonly headers: Record<string, Content | null>;
}

type AnyRecord = KafkaRecord<string | Uint8Array>;

const LOG_APPEND_TIME = 0x08;
/** A fetch has no end offset, so it may run past the split's end. Small fetches waste less that way. */
const fetchBytes = tuning.splitBytes / 4;

/** Every committed record of some Kafka topics, once. The offsets are in the job's commit, not in a consumer group. */
export function kafkaSource(options: KafkaSourceOptions & { readonly binary?: false }): Source<KafkaRecord>;
export function kafkaSource(options: KafkaSourceOptions & { readonly binary: true }): Source<KafkaRecord<Uint8Array>>;
export function kafkaSource(options: KafkaSourceOptions): Source<AnyRecord> {
  const checks = new OptionChecks("kafkaSource", options, ["topics", ...kafkaOptionNames, ...logOptionNames]);
  const topics = checks.list("topics").map((topic) => checkTopic(checks, topic));
  const settings = { ...kafkaSettingsOf("kafkaSource", options), ...logSettingsOf(checks), topics };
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
    yield fetched.batches.flatMap((batch) => recordsOf(batch, { ...split, from }, settings.binary, where));
    from = fetched.next;
  }
}

function recordsOf(
  batch: RecordsBatch,
  { topic, partition, from, to }: KafkaSplit,
  binary: boolean,
  where: string,
): AnyRecord[] {
  const records: AnyRecord[] = [];
  let offset = 0;
  const place = (): string => `${where} has a record, at offset ${offset}, that`;
  const content = (bytes: Buffer): string | Uint8Array | null =>
    bytes === nullBytes ? null : contentOf(bytes, binary, place);
  for (const record of batch.records) {
    offset = Number(batch.firstOffset) + record.offsetDelta;
    if (offset < from || offset >= to) continue;
    const time = batch.attributes & LOG_APPEND_TIME ? batch.maxTimestamp : batch.firstTimestamp + record.timestampDelta;
    const headers = Object.fromEntries(record.headers.map(([name, value]) => [name.toString(), content(value)]));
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
