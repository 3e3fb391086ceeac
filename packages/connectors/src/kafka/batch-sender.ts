import { MillraceError } from "@millrace/shared";
import { MissingTopicError, replyOf } from "./failures.js";
import { transactionRequests } from "./requests.js";
import type { Chunks, TopicWriter } from "./topic-writer.js";
import { Transactions } from "./transactions.js";

/** How long the sink does without transactions before it asks for them again. */
const askAgainMs = 5 * 60_000;

/** Sends the batches of one sink of one job: in transactions if the cluster allows them, and otherwise without. */
export class BatchSender {
  private readonly transactions: Transactions;
  /** Set while the sink does without transactions. */
  private askAgainAt: number | undefined;

  constructor(
    private readonly writer: TopicWriter,
    id: string,
    private readonly needsTransactions: boolean,
  ) {
    this.transactions = new Transactions(writer, id);
  }

  async send(chunks: Chunks, time: number, warn: (message: string) => void): Promise<void> {
    if (!this.transactions.isOpen && Date.now() >= (this.askAgainAt ?? 0)) await this.askForTransactions(warn);
    if (this.askAgainAt === undefined) await this.transactions.send(chunks, time);
    else await this.writer.write(chunks);
  }

  private async askForTransactions(warn: (message: string) => void): Promise<void> {
    const { link, topic } = this.writer;
    const didWithout = this.askAgainAt !== undefined;
    // A missing topic or a wrong password is reported as that.
    await this.writer.leaders();
    const obstacle = await this.open(didWithout ? 1_000 : undefined);
    const problem = `${link.settings.description} allows no transactions on the topic "${topic}": ${obstacle}.`;
    if (obstacle && this.needsTransactions) throw new MillraceError("refused", problem);
    this.askAgainAt = obstacle ? Date.now() + askAgainMs : undefined;
    if (obstacle && !didWithout) {
      warn(
        `${problem} Until then kafkaSink writes at least once, so a failure can repeat records. ` +
          `To accept that without this warning, set its transactions option to false.`,
      );
    }
    if (!obstacle && didWithout) warn(`kafkaSink now writes to the topic "${topic}" in transactions, exactly once.`);
  }

  /** Opens transactions, or gives the lasting reason why it cannot, with its cure. A passing failure is thrown. */
  private async open(patienceMs: number | undefined): Promise<string | undefined> {
    const tooOld = "it lacks requests that they need. Use Kafka 3.0 or later";
    const { id } = this.transactions;
    if (!(await this.hasRequests())) return tooOld;
    try {
      await this.transactions.open(patienceMs);
      return undefined;
    } catch (error) {
      const reply = replyOf(error);
      if (reply.endsWith("AUTHORIZATION_FAILED")) {
        return (
          `this user lacks a right (${reply}). Allow it Write on the transactional id "${id}", ` +
          `and Read on the group of that name and on the topic`
        );
      }
      if (/^(UNSUPPORTED_|INVALID_REQUEST|POLICY_VIOLATION)/.test(reply)) return `it answers ${reply}. Turn them on`;
      if (reply === "COORDINATOR_NOT_AVAILABLE" && (await this.neverWorked())) {
        return (
          `it has no coordinator for them. With fewer than three brokers, lower transaction.state.log.min.isr, ` +
          `transaction.state.log.replication.factor and offsets.topic.replication.factor`
        );
      }
      throw this.transactions.asPassing(error);
    }
  }

  private async hasRequests(): Promise<boolean> {
    const offered = await this.writer.link.request(this.writer.topic, (client) => client.listApis());
    return Object.values(transactionRequests).every(([key, version]) =>
      offered.some(
        ({ apiKey, minVersion, maxVersion }) => apiKey === key && minVersion <= version && version <= maxVersion,
      ),
    );
  }

  /**
   * A cluster that is too small for its own settings gives the same answer as one whose coordinator is down. The sink
   * must wait for the second, or it would repeat records just when it matters. A mark of an earlier batch tells them apart.
   */
  private async neverWorked(): Promise<boolean> {
    try {
      return (await this.transactions.readMark(1_000)) === undefined;
    } catch (error) {
      if (replyOf(error).endsWith("AUTHORIZATION_FAILED")) return true;
      const topic = "__consumer_offsets";
      return this.writer.link
        .request(topic, (client) => client.metadata({ topics: [topic], forceUpdate: true }))
        .then(
          () => false,
          (missing: unknown) => missing instanceof MissingTopicError,
        );
    }
  }
}
