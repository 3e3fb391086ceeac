import type { RangeRequest, SourceContext, SourcePlanner, SourceRange } from "@millrace/shared";
import { splitsOf, totalBytes, withinBudget, type JournalSplit } from "../journal/journal-splits.js";
import { LineScreen, withoutMark } from "../journal/line-screen.js";
import { previewOf } from "../text/decode-lines.js";
import type { Encoding } from "../text/encoding.js";
import type { LineAssembler } from "../text/line-assembler.js";
import { tuning } from "../tuning.js";
import { JournalWriter } from "./journal-writer.js";
import { addressOf, ReconnectingSocket } from "./reconnecting-socket.js";

/** Receives lines into the journal, and plans its blocks. The journal is the only position that a socket has. */
export class SocketPlanner implements SourcePlanner<JournalSplit> {
  private readonly screen: LineScreen;
  private readonly writer: JournalWriter;
  private readonly socket: ReconnectingSocket;
  private lines: LineAssembler;
  private atStart = true;
  /** Received and not committed. Only a commit lowers it, so each plan counts it afresh. */
  private backlogBytes: number;
  private stopped = false;

  constructor(
    host: string,
    port: number,
    encoding: Encoding,
    private readonly context: SourceContext,
  ) {
    const warn = (message: string): void => context.warn(message);
    this.screen = new LineScreen(addressOf(host, port), encoding, warn);
    this.lines = this.screen.assembler();
    this.writer = new JournalWriter(context.journal);
    this.backlogBytes = totalBytes(context.journal.blocks());
    this.socket = new ReconnectingSocket(host, port, {
      data: (bytes) => this.take(this.lines.push(bytes)),
      ended: (byServer) => this.endConnection(byServer),
      warn,
    });
    this.throttle();
  }

  plan({ budgetBytes }: RangeRequest): SourceRange<JournalSplit> {
    this.writer.check();
    this.screen.report();
    const blocks = this.context.journal.blocks();
    const taken = withinBudget(blocks, budgetBytes);
    const bytes = totalBytes(taken);
    const heldBack = !this.stopped && this.backlogBytes >= tuning.receiverBytes;
    this.backlogBytes = totalBytes(blocks) + this.writer.unstoredBytes;
    this.throttle();
    const lagBytes = this.backlogBytes - bytes + this.lines.pendingBytes;
    return {
      splits: splitsOf(taken),
      advance: [],
      consumes: taken.map(({ id }) => id),
      bytes,
      drained: this.socket.hasOutcome && lagBytes === 0 && !heldBack,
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
    const lines = this.screen.valid(this.atStart ? withoutMark(whole) : whole);
    this.atStart = false;
    this.writer.write(lines);
    this.backlogBytes += lines.length;
    this.throttle();
  }

  /** A server that closes the connection has ended its last line. Any other end may fall in the middle of one. */
  private endConnection(byServer: boolean): void {
    const rest = this.lines.flush();
    if (rest.length > 0 && byServer) this.take(Buffer.concat([rest, Buffer.from("\n")]));
    else if (rest.length > 0)
      this.screen.note(`was left out, because the connection was cut before its break: ${previewOf(rest)}`);
    this.lines = this.screen.assembler();
    this.atStart = true;
  }

  private throttle(): void {
    this.socket.setPaused(this.backlogBytes >= tuning.receiverBytes + (this.stopped ? tuning.partingBytes : 0));
  }
}
