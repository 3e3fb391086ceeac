import {
  WHOLE_SOURCE,
  type RangeLanes,
  type RangeRequest,
  type SourceContext,
  type SourcePlanner,
  type SourceRange,
} from "@millrace/shared";
import { splitsOf, totalBytes, withinBudget, type JournalSplit } from "../journal/journal-splits.js";
import { LineCleaner, withoutMark } from "../journal/line-cleaner.js";
import { previewOf } from "../text/decode-lines.js";
import type { Encoding } from "../text/encoding.js";
import type { LineAssembler } from "../text/line-assembler.js";
import { tuning } from "../tuning.js";
import { JournalWriter } from "./journal-writer.js";
import { addressOf, ReconnectingSocket } from "./reconnecting-socket.js";

/** Receives lines into the journal, and plans its blocks. The journal is the only position that a socket has. */
export class SocketPlanner implements SourcePlanner<JournalSplit> {
  private readonly cleaner: LineCleaner;
  private readonly writer: JournalWriter;
  private readonly socket: ReconnectingSocket;
  private lines: LineAssembler;
  private atStart = true;
  /** Bytes that were received and are not committed. The planner is not told of commits, so each plan recounts this. */
  private backlogBytes: number;
  private stopped = false;

  constructor(
    host: string,
    port: number,
    encoding: Encoding,
    private readonly context: SourceContext,
  ) {
    const warn = (message: string): void => context.warn(message);
    this.cleaner = new LineCleaner(addressOf(host, port), encoding, warn);
    this.lines = this.cleaner.assembler();
    this.writer = new JournalWriter(context.journal);
    this.backlogBytes = totalBytes(context.journal.blocks());
    this.socket = new ReconnectingSocket(host, port, {
      data: (bytes) => this.take(this.lines.push(bytes)),
      ended: (byServer) => this.endConnection(byServer),
      warn,
    });
    this.throttle();
  }

  plan({ budgetBytes }: RangeRequest): SourceRange<JournalSplit> & { lanes: RangeLanes } {
    this.writer.check();
    this.cleaner.report();
    const blocks = this.context.journal.blocks();
    const taken = withinBudget(blocks, budgetBytes);
    const bytes = totalBytes(taken);
    const heldBack = !this.stopped && this.backlogBytes >= tuning.receiverBytes;
    this.backlogBytes = totalBytes(blocks) + this.writer.unstoredBytes;
    this.throttle();
    const lagBytes = this.backlogBytes - bytes + this.lines.pendingBytes;
    const splits = splitsOf(taken);
    return {
      splits,
      // Half a line must not hold the watermark, since the server may never send the rest.
      lanes: { ofSplits: splits.map(() => WHOLE_SOURCE), waiting: this.backlogBytes > bytes ? [WHOLE_SOURCE] : [] },
      advance: [],
      consumes: taken.map(({ id }) => id),
      bytes,
      drained: this.socket.firstConnectIsOver && lagBytes === 0 && !heldBack,
      lagBytes,
    };
  }

  async stopReceiving(): Promise<void> {
    this.stopped = true;
    this.throttle();
    await this.socket.finish();
    await this.writer.flush();
  }

  close(): void {
    this.socket.stop();
    this.writer.close();
  }

  private take(whole: Buffer): void {
    if (whole.length === 0) return;
    const lines = this.cleaner.clean(this.atStart ? withoutMark(whole) : whole);
    this.atStart = false;
    this.writer.write(lines);
    this.backlogBytes += lines.length;
    this.throttle();
  }

  /**
   * If the server closed the connection, its last line is complete even without a break. Otherwise it may be cut short.
   */
  private endConnection(byServer: boolean): void {
    const rest = this.lines.flush();
    if (rest.length > 0 && byServer) this.take(Buffer.concat([rest, Buffer.from("\n")]));
    else if (rest.length > 0)
      this.cleaner.note(`was left out, because the connection was cut before its break: ${previewOf(rest)}`);
    this.lines = this.cleaner.assembler();
    this.atStart = true;
  }

  private throttle(): void {
    this.socket.setPaused(this.backlogBytes >= tuning.receiverBytes + (this.stopped ? tuning.gracefulStopBytes : 0));
  }
}
