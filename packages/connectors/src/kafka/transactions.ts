// Each batch is one Kafka transaction. Beside its records, the transaction commits a mark to a consumer group: the
// batch's time. So the records are visible exactly if the mark is, and a batch that runs again can be recognised.
import { UnavailableError } from "@millrace/shared";
import { Coordinator } from "./coordinator.js";
import { replyOf } from "./failures.js";
import { addPartitionsLayout, sendAs, type ProducerIdentity } from "./requests.js";
import type { Chunks, OpenTransaction, TopicWriter } from "./topic-writer.js";

/** The producer's hold on its transactional id, from one InitProducerId until the first failure. */
interface Session extends Pick<OpenTransaction, "identity" | "sequences"> {
  /** The time of the latest batch that is committed in Kafka. */
  markedTime: number;
  usedAt: number;
}

/** Another driver has taken the transactional id, or the transaction has run out of time. */
const FENCED = /^(PRODUCER_FENCED|INVALID_PRODUCER_EPOCH)$/;
/** Kafka's protocol says not to repeat these requests, but a new session cures them. */
const SESSION_LOST = /PRODUCER|SEQUENCE|TXN|TRANSACTION|GROUP_AUTHORIZATION/;
const MARK = /^millrace batch (\d+)$/;
/** As for Java's producer. If a driver dies and none follows, readers of committed records wait this long. */
const usualTimeoutMs = 60_000;
/** Brokers forget a producer that has been quiet. Starting afresh before that saves a failed attempt. */
const idleMs = 10 * 60_000;
const NO_MEMBER = [-1, "", null] as const;

/** The transactions of one sink of one job. `id` is both the transactional id and the group of the marks. */
export class Transactions {
  private readonly coordinator: Coordinator;
  private readonly group: Coordinator;
  private session: Session | undefined;
  private timeoutMs = usualTimeoutMs;

  constructor(
    private readonly writer: TopicWriter,
    readonly id: string,
  ) {
    this.coordinator = new Coordinator(writer.link, "transaction", id);
    this.group = new Coordinator(writer.link, "group", id);
  }

  get isOpen(): boolean {
    return this.session !== undefined && Date.now() - this.session.usedAt < idleMs;
  }

  /** Shuts out earlier drivers, ends what they left open, and proves that this user may commit marks. */
  async open(patienceMs?: number): Promise<void> {
    this.session = undefined;
    const identity = await this.takeId(patienceMs);
    // Only now is the mark final, since no earlier transaction can commit any more.
    const markedTime = await this.readMark();
    // A missing right must show before any record is written, so that the sink can still do without transactions.
    await this.mark(identity, markedTime ?? 0, new Map([[0, 0]]));
    await this.end(identity, false);
    this.session = { identity, sequences: new Map(), markedTime: markedTime ?? -Infinity, usedAt: Date.now() };
  }

  /** Writes a batch and commits it, unless that was done before. */
  async send(chunks: Chunks, time: number): Promise<void> {
    const session = this.session!;
    if (time <= session.markedTime) return;
    const { identity, sequences } = session;
    const included = new Set<number>();
    const include = async (partitions: readonly number[]): Promise<void> => {
      const added = partitions.filter((partition) => !included.has(partition));
      if (added.length > 0) await this.addPartitions(identity, added);
      for (const partition of added) included.add(partition);
    };
    session.usedAt = Date.now();
    try {
      await this.mark(identity, time, await this.writer.write(chunks, { identity, sequences, include }));
      await this.end(identity, true);
      session.markedTime = time;
    } catch (error) {
      this.session = undefined;
      const reply = replyOf(error);
      if (FENCED.test(reply) && Date.now() - session.usedAt > this.timeoutMs) this.timeoutMs *= 2;
      // This aborts the transaction, so that readers need not wait for its timeout. Unlike EndTxn it raises the epoch,
      // which also stops a write that is still on its way. A fenced driver would abort its successor's transaction.
      if (!FENCED.test(reply)) await this.takeId(0).catch(() => {});
      throw this.asPassing(error);
    }
  }

  /** The time of the latest batch that was committed, if Kafka knows of one. */
  async readMark(patienceMs?: number): Promise<number | undefined> {
    const { topic } = this.writer;
    const partitionIndexes = [...(await this.writer.leaders()).keys()];
    const wanted = [{ groupId: this.id, memberEpoch: -1, topics: [{ name: topic, partitionIndexes }] }];
    const { groups } = await this.group.ask(
      topic,
      (connection, { offsetFetchV8 }) => offsetFetchV8.api.async(connection, wanted, true),
      patienceMs,
    );
    const marks = groups[0]!.topics.flatMap(({ partitions }) => partitions);
    const times = marks.flatMap(({ metadata }) => MARK.exec(metadata ?? "")?.slice(1) ?? []).map(Number);
    return times.length > 0 ? times.reduce((a, b) => Math.max(a, b)) : undefined;
  }

  /** Makes the job wait and try again, if a new session would cure the error. */
  asPassing(error: unknown): unknown {
    if (!SESSION_LOST.test(replyOf(error))) return error;
    const { link, topic } = this.writer;
    return new UnavailableError(
      `${link.settings.description} ended the transaction "${this.id}" on the topic "${topic}" (${replyOf(error)}). ` +
        `The batch will run again. If this goes on, check that no copy of this job's checkpoint runs elsewhere.`,
    );
  }

  private async takeId(patienceMs?: number): Promise<ProducerIdentity> {
    try {
      const { producerId, producerEpoch } = await this.coordinator.ask(
        this.writer.topic,
        (connection, library) =>
          sendAs(connection, library, "initProducerId", library.initProducerIdV4, this.id, this.timeoutMs, -1n, -1),
        patienceMs,
      );
      return { transactionalId: this.id, producerId, epoch: producerEpoch };
    } catch (error) {
      if (replyOf(error) !== "INVALID_TRANSACTION_TIMEOUT" || this.timeoutMs < 2_000) throw error;
      this.timeoutMs = Math.floor(this.timeoutMs / 2);
      return this.takeId(patienceMs);
    }
  }

  private addPartitions(identity: ProducerIdentity, partitions: number[]): Promise<void> {
    const { topic } = this.writer;
    return this.coordinator.ask(topic, (connection, library) =>
      sendAs(connection, library, "addPartitionsToTxn", addPartitionsLayout(library), identity, topic, partitions),
    );
  }

  /** The offsets are those after the transaction's own marker, so that lag tools do not see the group fall behind. */
  private async mark({ producerId, epoch }: ProducerIdentity, time: number, ends: Map<number, number>): Promise<void> {
    const { id, writer } = this;
    await this.coordinator.ask(writer.topic, (connection, library) =>
      sendAs(connection, library, "addOffsetsToTxn", library.addOffsetsToTxnV4, id, producerId, epoch, id),
    );
    const partitions = [...ends].map(([partitionIndex, end]) => ({
      partitionIndex,
      committedOffset: BigInt(end + 1),
      committedLeaderEpoch: -1,
      committedMetadata: `millrace batch ${time}`,
    }));
    const values = [id, id, producerId, epoch, ...NO_MEMBER] as const;
    await this.group.ask(writer.topic, (connection, library) =>
      sendAs(connection, library, "txnOffsetCommit", library.txnOffsetCommitV4, ...values, [
        { name: writer.topic, partitions },
      ]),
    );
  }

  private async end({ producerId, epoch }: ProducerIdentity, commit: boolean): Promise<void> {
    await this.coordinator.ask(this.writer.topic, (connection, library) =>
      sendAs(connection, library, "endTxn", library.endTxnV4, this.id, producerId, epoch, commit),
    );
  }
}
