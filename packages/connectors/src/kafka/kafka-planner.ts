import type { RangeRequest, SourceContext, SourcePlanner, SourceRange } from "@millrace/shared";
import { trimmedError, type LogOptions } from "../log-options.js";
import { checkVersion } from "../stored-version.js";
import { tuning } from "../tuning.js";
import { MissingTopicError, OffsetGoneError } from "./failures.js";
import type { KafkaSettings } from "./kafka-options.js";
import { TopicReader, type TopicExtent } from "./topic-reader.js";

/** Filed under `TOPIC/PARTITION`. The offset is the next to read. */
export type KafkaPosition = { readonly v: 1; readonly topicId: string; readonly offset: number };

/** The offsets from `from` (inclusive) to `to` (exclusive). */
export type KafkaSplit = {
  readonly topic: string;
  readonly topicId: string;
  readonly partition: number;
  readonly from: number;
  readonly to: number;
};

export interface SourceSettings extends KafkaSettings, Required<LogOptions> {
  readonly topics: readonly string[];
}

const sampleBytes = 16 * 1024;
/** A record takes this much memory beside its content, so that a batch of tiny ones is bounded too. */
const recordOverheadBytes = 32;
const assumedRecordBytes = 1024;
/** A backlog of this many records is small whatever their size, so it is not sampled. */
const fewRecords = 16;

/**
 * Chooses the offsets that each batch reads. Kafka does not say how many bytes lie between two offsets, so the size of
 * a record is estimated from a sample of each topic's backlog.
 */
export class KafkaPlanner implements SourcePlanner<KafkaSplit, KafkaPosition> {
  private readonly reader: TopicReader;
  /** Where each topic ended when the job started, for `startFrom: "latest"`. A topic made later is read whole. */
  private readonly extentsAtStart = new Map<string, TopicExtent>();
  private readonly recordBytes = new Map<string, number>();

  constructor(
    private readonly settings: SourceSettings,
    private readonly context: SourceContext,
  ) {
    this.reader = new TopicReader(settings);
  }

  async open(): Promise<this> {
    for (const topic of this.settings.topics) {
      try {
        this.extentsAtStart.set(topic, await this.reader.extentOf(topic));
      } catch (error) {
        if (!(error instanceof MissingTopicError)) throw error;
      }
    }
    return this;
  }

  async plan({ positions, budgetBytes }: RangeRequest<KafkaPosition>): Promise<SourceRange<KafkaSplit, KafkaPosition>> {
    const backlogs: KafkaSplit[] = [];
    for (const topic of this.settings.topics) {
      const found = this.backlogsOf(topic, await this.reader.extentOf(topic), positions);
      await this.sample(found.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a)));
      backlogs.push(...found);
    }
    const sizeOf = ({ topic }: KafkaSplit): number => this.recordBytes.get(topic) ?? assumedRecordBytes;
    const bytesOf = (splits: KafkaSplit[]): number =>
      splits.reduce((sum, split) => sum + (split.to - split.from) * sizeOf(split), 0);
    // Every partition gives the same share of its backlog, so they catch up together.
    const share = Math.min(1, budgetBytes / Math.max(1, bytesOf(backlogs)));
    const splits: KafkaSplit[] = [];
    const advance: [string, KafkaPosition][] = [];
    for (const backlog of backlogs) {
      const { topic, topicId, partition, from } = backlog;
      const to = from + Math.ceil((backlog.to - from) * share);
      const step = Math.ceil(tuning.splitBytes / sizeOf(backlog));
      for (let at = from; at < to; at += step) splits.push({ ...backlog, from: at, to: Math.min(to, at + step) });
      const before = positions.get(`${topic}/${partition}`);
      if (before?.offset !== to || before.topicId !== topicId)
        advance.push([`${topic}/${partition}`, { v: 1, topicId, offset: to }]);
    }
    const lagBytes = bytesOf(backlogs) - bytesOf(splits);
    return { splits, advance, bytes: bytesOf(splits), drained: lagBytes === 0, lagBytes };
  }

  close(): void {
    this.reader.close();
  }

  private backlogsOf(topic: string, extent: TopicExtent, positions: ReadonlyMap<string, KafkaPosition>): KafkaSplit[] {
    const { startFrom, onTrimmed, description } = this.settings;
    const isNew = !positions.has(`${topic}/0`);
    const opened =
      startFrom === "latest" && this.extentsAtStart.get(topic)?.id === extent.id
        ? this.extentsAtStart.get(topic)
        : undefined;
    return extent.partitions.map(({ start, end }, partition) => {
      const position = positions.get(`${topic}/${partition}`);
      if (position) checkVersion("kafkaSource", position);
      // A partition that was added under a running job is read from its very first record.
      let from = position?.offset ?? (isNew ? Math.max(start, opened?.partitions[partition]?.end ?? 0) : 0);
      const where = `Partition ${partition} of the topic "${topic}" of ${description}`;
      const remade = position !== undefined && position.topicId !== extent.id;
      const loss = remade
        ? `was deleted and made again since the job read it up to offset ${from}`
        : lossOf(from, start, end);
      if (loss && onTrimmed === "fail") throw trimmedError(`${where} ${loss}.`);
      if (loss) {
        from = remade || from < start ? start : end;
        this.context.warn(`${where} ${loss}. Going on from offset ${from}.`);
      }
      return { topic, topicId: extent.id, partition, from, to: end };
    });
  }

  private async sample({ topic, topicId, partition, from, to }: KafkaSplit): Promise<void> {
    if (to - from <= fewRecords) return;
    const fetched = await this.reader.fetch(topic, topicId, partition, from, sampleBytes).catch((error: unknown) => {
      // The executor that reads these offsets reports the loss.
      if (error instanceof OffsetGoneError) return undefined;
      throw error;
    });
    const records = fetched?.batches.flatMap((batch) => batch.records) ?? [];
    const bytes = records.reduce((sum, { length }) => sum + length + recordOverheadBytes, 0);
    if (records.length > 0) this.recordBytes.set(topic, Math.ceil(bytes / records.length));
  }
}

function lossOf(from: number, start: number, end: number): string | undefined {
  if (from < start) return `was trimmed of offsets ${from} to ${start - 1}, which the job had not read`;
  return from > end
    ? `lost its latest records: it ends at offset ${end}, and the job has read up to ${from}`
    : undefined;
}
