import type {
  PacedRequest,
  RangeLanes,
  RangeRequest,
  ReportingPlanner,
  SourceContext,
  SourcePlanner,
  SourceRange,
} from "@millrace/shared";
import { trimmedError, type LogOptions } from "../log-options.js";
import { checkVersion } from "../stored-version.js";
import { tuning } from "../tuning.js";
import { MissingTopicError, OffsetGoneError } from "./failures.js";
import { GroupOffsets } from "./group-offsets.js";
import type { KafkaSettings } from "./kafka-options.js";
import { TopicReader, type Fetched, type TopicExtent } from "./topic-reader.js";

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

type KafkaRange = SourceRange<KafkaSplit, KafkaPosition> & { readonly lanes?: RangeLanes };

export interface SourceSettings extends KafkaSettings, Required<LogOptions> {
  readonly topics: readonly string[];
  readonly groupId: string | undefined;
  readonly headers: "object" | "list";
}

const sampleBytes = 16 * 1024;
/** A record takes this much memory beside its content, so that a batch of tiny ones is bounded too. */
const recordOverheadBytes = 32;
const assumedRecordBytes = 1024;
/** A backlog of this many records is small whatever their size, so it is not sampled. */
const fewRecords = 16;
/** How often one plan fetches from a partition to find its next record. The next plan goes on from there. */
const gapFetches = 8;

/**
 * Chooses the offsets that each batch reads. Kafka does not say how many bytes lie between two offsets, so the size of
 * a record is estimated from a sample of each topic's backlog.
 */
export class KafkaPlanner implements SourcePlanner<KafkaSplit, KafkaPosition>, ReportingPlanner<KafkaPosition> {
  private readonly reader: TopicReader;
  private readonly group: GroupOffsets | undefined;
  /** Where each topic ended when the job started, for `startFrom: "latest"`. A topic made later is read whole. */
  private readonly extentsAtStart = new Map<string, TopicExtent>();
  private readonly partitionCounts = new Map<string, number>();
  private readonly recordBytes = new Map<string, number>();

  constructor(
    private readonly settings: SourceSettings,
    private readonly context: SourceContext,
  ) {
    this.reader = new TopicReader(settings);
    if (settings.groupId) this.group = new GroupOffsets(settings, settings.groupId, (message) => context.warn(message));
  }

  async open(): Promise<this> {
    for (const topic of this.settings.topics) {
      try {
        const extent = await this.reader.extentOf(topic);
        this.extentsAtStart.set(topic, extent);
        this.partitionCounts.set(topic, extent.partitions.length);
      } catch (error) {
        if (!(error instanceof MissingTopicError)) throw error;
      }
    }
    return this;
  }

  async plan({ positions, budgetBytes, pace }: RangeRequest<KafkaPosition> & PacedRequest): Promise<KafkaRange> {
    let backlogs: KafkaSplit[] = [];
    for (const topic of this.settings.topics) {
      const found = this.backlogsOf(topic, await this.reader.extentOf(topic), positions);
      await this.sample(found.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a)));
      this.partitionCounts.set(topic, found.length);
      backlogs.push(...found);
    }
    if (pace && this.bytesOf(backlogs) > budgetBytes)
      backlogs = await Promise.all(backlogs.map((backlog) => this.fromFirstRecord(backlog)));
    const counts = pace ? this.pacedCounts(backlogs, pace) : this.evenCounts(backlogs, budgetBytes);
    const splits: KafkaSplit[] = [];
    const advance: [string, KafkaPosition][] = [];
    const waiting: string[] = [];
    for (const [index, backlog] of backlogs.entries()) {
      const { topicId, from } = backlog;
      const to = from + counts[index]!;
      const step = Math.ceil(tuning.splitBytes / this.sizeOf(backlog));
      for (let at = from; at < to; at += step) splits.push({ ...backlog, from: at, to: Math.min(to, at + step) });
      const before = positions.get(laneOf(backlog));
      if (before?.offset !== to || before.topicId !== topicId)
        advance.push([laneOf(backlog), { v: 1, topicId, offset: to }]);
      if (to < backlog.to) waiting.push(laneOf(backlog));
    }
    const lagBytes = this.bytesOf(backlogs) - this.bytesOf(splits);
    const range = { splits, advance, bytes: this.bytesOf(splits), drained: lagBytes === 0, lagBytes };
    return pace ? { ...range, lanes: { ofSplits: splits.map(laneOf), waiting } } : range;
  }

  positionsCommitted(positions: ReadonlyMap<string, KafkaPosition>): void {
    if (!this.group) return;
    const offsets = [...positions].map(([lane, { offset }]) => {
      const [topic, partition] = lane.split("/") as [string, string];
      return { topic, partition: Number(partition), offset };
    });
    // The positions of a topic that the job no longer reads stay in the checkpoint.
    this.group.publish(offsets.filter((at) => at.partition < (this.partitionCounts.get(at.topic) ?? 0)));
  }

  async close(): Promise<void> {
    this.reader.close();
    await this.group?.close();
  }

  private sizeOf({ topic }: KafkaSplit): number {
    return this.recordBytes.get(topic) ?? assumedRecordBytes;
  }

  private bytesOf(splits: readonly KafkaSplit[]): number {
    return splits.reduce((sum, split) => sum + (split.to - split.from) * this.sizeOf(split), 0);
  }

  /** Every partition gives the same share of its backlog, so they catch up together. */
  private evenCounts(backlogs: readonly KafkaSplit[], budgetBytes: number): number[] {
    const share = Math.min(1, budgetBytes / Math.max(1, this.bytesOf(backlogs)));
    return backlogs.map(({ from, to }) => Math.ceil((to - from) * share));
  }

  /** The partitions that are furthest behind in event time give the most. */
  private pacedCounts(backlogs: readonly KafkaSplit[], pace: NonNullable<PacedRequest["pace"]>): number[] {
    const unread = backlogs.filter(({ from, to }) => from < to);
    const shares = pace(unread.map((backlog) => ({ lane: laneOf(backlog), unreadBytes: this.bytesOf([backlog]) })));
    const counts = new Map(unread.map((backlog, index) => [backlog, Math.ceil(shares[index]! / this.sizeOf(backlog))]));
    return backlogs.map((backlog) => Math.min(counts.get(backlog) ?? 0, backlog.to - backlog.from));
  }

  /**
   * Leaves out the offsets before the backlog's first record: markers, aborted records and what compaction has removed.
   * There can be millions. They would hold the watermark for as long as batches took to count through them.
   */
  private async fromFirstRecord(backlog: KafkaSplit): Promise<KafkaSplit> {
    let { from } = backlog;
    for (let fetches = 0; fetches < gapFetches && backlog.to - from > fewRecords; fetches++) {
      // The first fetch usually finds a record, so it takes only the one batch that a broker always gives.
      const fetched = await this.peek({ ...backlog, from }, fetches === 0 ? 1 : tuning.splitBytes);
      const first = fetched?.batches
        .flatMap(({ firstOffset, records }) => records.map(({ offsetDelta }) => Number(firstOffset) + offsetDelta))
        .find((offset) => offset >= from);
      from = Math.min(backlog.to, first ?? fetched?.next ?? from);
      if (first !== undefined || fetched?.next === undefined) break;
    }
    return { ...backlog, from };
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

  private peek({ topic, topicId, partition, from }: KafkaSplit, bytes: number): Promise<Fetched | undefined> {
    return this.reader.fetch(topic, topicId, partition, from, bytes).catch((error: unknown) => {
      // The executor that reads these offsets reports the loss.
      if (error instanceof OffsetGoneError) return undefined;
      throw error;
    });
  }

  private async sample(backlog: KafkaSplit): Promise<void> {
    if (backlog.to - backlog.from <= fewRecords) return;
    const fetched = await this.peek(backlog, sampleBytes);
    const records = fetched?.batches.flatMap((batch) => batch.records) ?? [];
    const bytes = records.reduce((sum, { length }) => sum + length + recordOverheadBytes, 0);
    if (records.length > 0) this.recordBytes.set(backlog.topic, Math.ceil(bytes / records.length));
  }
}

/** A partition's name, as a lane and as the key of its position. */
function laneOf({ topic, partition }: KafkaSplit): string {
  return `${topic}/${partition}`;
}

function lossOf(from: number, start: number, end: number): string | undefined {
  if (from < start) return `was trimmed of offsets ${from} to ${start - 1}, which the job had not read`;
  return from > end
    ? `lost its latest records: it ends at offset ${end}, and the job has read up to ${from}`
    : undefined;
}
