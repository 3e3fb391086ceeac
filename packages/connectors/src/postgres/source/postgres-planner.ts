import { setTimeout as delay } from "node:timers/promises";
import {
  UnavailableError,
  WHOLE_SOURCE,
  type EngineSourceContext,
  type RangeLanes,
  type RangeRequest,
  type ReceiverLedger,
  type SourcePlanner,
  type SourceRange,
} from "@millrace/shared";
import { splitsOf, totalBytes, withinBudget, type JournalSplit } from "../../journal/journal-splits.js";
import { tuning } from "../../tuning.js";
import { blocksIn, dropIncomplete, type ChangeBlock } from "./change-journal.js";
import { Follower, type Settings } from "./follower.js";
import { tablesIn } from "./positions.js";

/** How long a plan waits for a connection or a snapshot before the job says that it is waiting. */
const PATIENCE = { totalMs: 2_000, stepMs: 20 };

/** Keeps a follower running, and hands the journal's whole transactions to batches. */
export class PostgresPlanner implements SourcePlanner<JournalSplit> {
  private readonly ledger: ReceiverLedger;
  private readonly stopping = new AbortController();
  private follower: Follower;
  private receiving: Promise<void> | undefined;
  /** Why the last attempt ended. */
  private failure: Error | undefined;

  private constructor(
    private readonly settings: Settings,
    private readonly context: EngineSourceContext,
  ) {
    this.ledger = context.ledger!;
    this.follower = this.newFollower();
  }

  static async open(settings: Settings, context: EngineSourceContext): Promise<PostgresPlanner> {
    const planner = new PostgresPlanner(settings, context);
    await planner.follower.check().catch((error: unknown) => {
      if (!(error instanceof UnavailableError)) throw error;
    });
    planner.receiving = planner.receive();
    return planner;
  }

  async plan({ budgetBytes }: RangeRequest): Promise<SourceRange<JournalSplit> & { lanes: RangeLanes }> {
    const complete = await this.awaitBlocks();
    this.follower.stream?.regulate();
    const blocks = wholeTransactions(complete, budgetBytes);
    const splits = splitsOf(blocks);
    const drained = blocks.length === complete.length && (this.stopping.signal.aborted || this.follower.hasCaughtUp);
    return {
      splits,
      advance: [],
      consumes: blocks.map(({ id }) => id),
      bytes: totalBytes(blocks),
      drained,
      lagBytes: totalBytes(complete.slice(blocks.length)),
      lanes: { ofSplits: splits.map(() => WHOLE_SOURCE), waiting: drained ? [] : [WHOLE_SOURCE] },
    };
  }

  /** What has arrived and is not stored is not confirmed either, so the slot keeps it for the next run. */
  async stopReceiving(): Promise<void> {
    this.close();
    await this.receiving;
    await dropIncomplete(this.ledger);
  }

  close(): void {
    this.stopping.abort();
    this.follower.close();
  }

  private get owesSnapshot(): boolean {
    const known = [...tablesIn(this.ledger.positions).values()].map(({ name }) => name);
    return this.settings.takesSnapshot && this.settings.tables.some(({ given }) => !known.includes(given));
  }

  /** Batches wait for the snapshot, so that no other input meets tables that only seem empty. */
  private async awaitBlocks(): Promise<ChangeBlock[]> {
    for (let waitedMs = 0; ; waitedMs += PATIENCE.stepMs) {
      const { complete } = blocksIn(this.ledger);
      const { preparing } = this.follower;
      const isStopping = this.stopping.signal.aborted;
      if (preparing === undefined || ((complete.length > 0 || isStopping) && !this.owesSnapshot)) return complete;
      if (this.failure && !(this.failure instanceof UnavailableError)) throw this.failure;
      if (isStopping || waitedMs >= PATIENCE.totalMs) {
        if (this.failure && this.follower.isConnecting) throw this.failure;
        throw new UnavailableError(`The source for ${this.settings.address.description} ${preparing}.`);
      }
      await delay(PATIENCE.stepMs);
    }
  }

  private async receive(): Promise<void> {
    const { signal } = this.stopping;
    const { first, longest } = tuning.reconnectMs;
    for (let delayMs: number = first; !signal.aborted; delayMs = Math.min(2 * delayMs, longest)) {
      this.follower = this.newFollower();
      this.failure = await this.follower.follow().catch((error: unknown) => error as Error);
      if (!(this.failure instanceof UnavailableError)) return;
      if (this.follower.stream) delayMs = first;
      await delay(delayMs, undefined, { signal }).catch(() => {});
    }
  }

  private newFollower(): Follower {
    return new Follower(this.settings, this.context.directory, this.ledger, (message) => this.context.warn(message));
  }
}

/** As many blocks as fit the budget without ending inside a transaction. If none do, the first transaction. */
function wholeTransactions(complete: readonly ChangeBlock[], budgetBytes: number): ChangeBlock[] {
  const mayEnd = ({ ending }: ChangeBlock): boolean => ending !== "part";
  const last = Math.max(withinBudget(complete, budgetBytes).findLastIndex(mayEnd), complete.findIndex(mayEnd));
  return complete.slice(0, last + 1);
}
