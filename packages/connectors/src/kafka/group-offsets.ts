import { messageOf } from "@millrace/shared";
import { Coordinator } from "./coordinator.js";
import { replyOf } from "./failures.js";
import { plainLink, type KafkaLink } from "./kafka-link.js";
import type { KafkaSettings } from "./kafka-options.js";

export interface PartitionOffset {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
}

/** Kafka deletes the offsets of a group without members after some days, so those of a quiet job are sent again. */
const refreshMs = 60_000;
const pauseAfterFailureMs = 10_000;
/** How long a job that stops waits for its last offsets to arrive. */
const closeLimitMs = 5_000;

/** Copies a job's offsets to a consumer group, for lag tools. Nothing depends on the copy, so no batch waits for it. */
export class GroupOffsets {
  private readonly link: KafkaLink;
  private readonly coordinator: Coordinator;
  private latest: readonly PartitionOffset[] = [];
  /** The offsets that the group has, as JSON. */
  private sent = "[]";
  private triedAt = 0;
  private failing = false;
  private closed = false;
  private sending: Promise<void> | undefined;

  constructor(
    settings: KafkaSettings,
    private readonly groupId: string,
    private readonly warn: (message: string) => void,
  ) {
    this.link = plainLink(settings);
    this.coordinator = new Coordinator(this.link, "group", groupId);
  }

  publish(offsets: readonly PartitionOffset[]): void {
    this.latest = offsets;
    const pauseMs = this.failing ? pauseAfterFailureMs : this.isBehind ? 0 : refreshMs;
    if (this.sending || offsets.length === 0 || Date.now() < this.triedAt + pauseMs) return;
    this.sending = this.sendLatest().finally(() => (this.sending = undefined));
  }

  async close(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.sending, new Promise((resolve) => (timer = setTimeout(resolve, closeLimitMs)))]);
    clearTimeout(timer);
    this.closed = true;
    this.link.close();
  }

  private get isBehind(): boolean {
    return JSON.stringify(this.latest) !== this.sent;
  }

  private async sendLatest(): Promise<void> {
    try {
      do {
        const offsets = this.latest;
        this.triedAt = Date.now();
        await this.commit(offsets);
        this.sent = JSON.stringify(offsets);
        this.failing = false;
      } while (this.isBehind && !this.closed);
    } catch (error) {
      if (!this.failing && !this.closed)
        this.warn(`The job goes on, but cannot show its offsets in the group "${this.groupId}". ${cureFor(error)}`);
      this.failing = true;
    }
  }

  private async commit(offsets: readonly PartitionOffset[]): Promise<void> {
    const topics = [...new Set(offsets.map(({ topic }) => topic))].map((name) => ({
      name,
      partitions: offsets
        .filter(({ topic }) => topic === name)
        .map(({ partition, offset }) => ({
          partitionIndex: partition,
          committedOffset: BigInt(offset),
          committedLeaderEpoch: -1,
          committedMetadata: "",
        })),
    }));
    // Kafka takes offsets from one that is no member only while the group has none, so no consumer is disturbed.
    await this.coordinator.ask(topics[0]!.name, (connection, { offsetCommitV8 }) =>
      offsetCommitV8.api.async(connection, this.groupId, -1, "", null, topics),
    );
  }
}

function cureFor(error: unknown): string {
  const reply = replyOf(error);
  if (reply === "GROUP_AUTHORIZATION_FAILED") return "Allow this user Read on the group.";
  if (/MEMBER|GENERATION|REBALANCE/.test(reply)) return "Consumers are using it. Give the job a groupId of its own.";
  return messageOf(error);
}
