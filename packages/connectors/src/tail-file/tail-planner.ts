import { basename } from "node:path";
import type {
  JournalBlock,
  PacedRequest,
  RangeLanes,
  RangeRequest,
  SourceContext,
  SourcePlanner,
  SourceRange,
} from "@millrace/shared";
import pLimit from "p-limit";
import { splitsOf, totalBytes, withinBudget, type JournalSplit } from "../journal/journal-splits.js";
import { LineCleaner } from "../journal/line-cleaner.js";
import { checkVersion } from "../stored-version.js";
import type { Encoding } from "../text/encoding.js";
import { tuning } from "../tuning.js";
import { LogFollower } from "./log-follower.js";
import { tailKey, type TailPosition } from "./tail-position.js";

/** Lines that were read and are not committed, with the position that follows them. */
interface Chunk {
  readonly bytes: number;
  readonly position: TailPosition;
  /** Unset once the lines are in the journal, as `block`. */
  lines: Buffer | undefined;
  block?: JournalBlock;
}

/**
 * Reads a log on the driver, and stores its lines in the journal for the executors. So a batch can be repeated after
 * the log has been truncated, and executors need not see the file.
 *
 * Each batch commits its journal blocks together with the file position that follows them. After a restart, reading
 * goes on from the committed position, and the blocks that the earlier run left are deleted unread.
 */
export class TailPlanner implements SourcePlanner<JournalSplit, TailPosition> {
  private readonly cleaner: LineCleaner;
  private readonly follower: LogFollower;
  private chunks: Chunk[] = [];
  /** The position after the newest chunk. Unset until the first plan shows where to start. */
  private position: TailPosition | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly oneAtATime = pLimit(1);
  private failure: { readonly error: unknown } | undefined;
  private stopped = false;
  /** What the log still held at a graceful stop. The next run reads it, so it must not be late then. */
  private leftAtStop = 0;

  constructor(
    private readonly path: string,
    encoding: Encoding,
    private readonly context: SourceContext,
  ) {
    const warn = (message: string): void => context.warn(message);
    this.cleaner = new LineCleaner(path, encoding, warn);
    this.follower = new LogFollower(path, this.cleaner, warn);
  }

  async plan(
    request: RangeRequest<TailPosition> & PacedRequest,
  ): Promise<SourceRange<JournalSplit, TailPosition> & { readonly lanes?: RangeLanes }> {
    const committed = request.positions.get(tailKey) ?? { v: 1, sequence: 0, files: [] };
    checkVersion("tailFile", committed);
    if (this.position === undefined || committed.sequence > this.position.sequence) this.start(committed);
    this.chunks = this.chunks.filter(({ position }) => position.sequence > committed.sequence);
    this.poll();
    this.cleaner.report();
    if (this.failure && this.chunks.length === 0) throw this.failure.error;

    const taken = withinBudget(this.chunks, request.budgetBytes);
    await this.store(taken);
    const blocks = taken.flatMap(({ block }) => block ?? []);
    const later = this.chunks.slice(taken.length);
    const kept = new Set(later.map(({ block }) => block?.id));
    const last = taken.at(-1);
    const lagBytes = totalBytes(later) + (this.stopped ? 0 : this.follower.lagBytes);
    const splits = splitsOf(blocks);
    // A log's generations are read one after the other, so together they are one lane.
    const lane = basename(this.path);
    const unreadBytes = totalBytes(blocks) + lagBytes;
    request.pace?.(unreadBytes > 0 ? [{ lane, unreadBytes }] : []);
    const isWaiting = lagBytes + this.leftAtStop > 0 || this.failure !== undefined;
    return {
      splits,
      advance: last ? [[tailKey, last.position]] : [],
      consumes: this.context.journal.blocks().flatMap(({ id }) => (kept.has(id) ? [] : id)),
      bytes: totalBytes(blocks),
      drained: lagBytes === 0 && !this.failure,
      lagBytes,
      lanes: request.pace && { ofSplits: splits.map(() => lane), waiting: isWaiting ? [lane] : [] },
    };
  }

  async stopReceiving(): Promise<void> {
    this.poll();
    // Before its first plan, the source has not looked at the log.
    if (!this.stopped) this.leftAtStop = this.position === undefined ? 1 : this.follower.lagBytes;
    this.close();
    await this.store([...this.chunks]);
  }

  close(): void {
    this.stopped = true;
    clearInterval(this.timer);
    this.follower.close();
  }

  private start(committed: TailPosition): void {
    this.chunks = [];
    this.follower.close();
    if (!this.stopped) {
      this.follower.resume(committed.files);
      this.timer ??= setInterval(() => this.poll(), tuning.tailPollMs);
    }
    this.position = committed;
  }

  /** Runs between batches too, so that lines are safe from a truncation soon after they are written. */
  private poll(): void {
    if (this.stopped || this.position === undefined) return;
    try {
      this.follower.checkForRotation();
      for (let room = tuning.receiverBytes - totalBytes(this.chunks); room > 0;) {
        const lines = this.follower.step();
        this.position = this.record(lines, this.position);
        if (lines === undefined) break;
        // A step that gives no lines is charged too, so that skipping a huge line cannot block the thread.
        room -= Math.max(lines.length, tuning.decodeBytes);
      }
      this.failure = undefined;
    } catch (error) {
      this.failure = { error };
    }
  }

  private record(lines: Buffer | undefined, before: TailPosition): TailPosition {
    const bytes = lines?.length ?? 0;
    const files = this.follower.bookmarks ?? before.files;
    if (bytes === 0 && JSON.stringify(files) === JSON.stringify(before.files)) return before;
    const position: TailPosition = { v: 1, sequence: before.sequence + 1, files };
    this.chunks.push({ bytes, position, lines: bytes > 0 ? lines : undefined });
    return position;
  }

  /** Appends chunks to the journal. Calls must not overlap, because the new blocks are found at the end of its list. */
  private store(chunks: readonly Chunk[]): Promise<void> {
    const { journal } = this.context;
    return this.oneAtATime(async () => {
      const unstored = chunks.flatMap((chunk) => (chunk.lines ? { chunk, lines: chunk.lines } : []));
      if (unstored.length === 0) return;
      await Promise.all(unstored.map(({ lines }) => journal.append(lines)));
      const blocks = journal.blocks().slice(-unstored.length);
      for (const [index, { chunk }] of unstored.entries()) {
        chunk.block = blocks[index];
        chunk.lines = undefined;
      }
    });
  }
}
