import { limits } from "@millrace/shared";
import { unitBytes, type Layout } from "./encoding.js";
import { afterFirstBreak, afterLastBreak, endingOf, leftoverBreakBytes, type Preceding } from "./line-breaks.js";

const nothing: Buffer = Buffer.alloc(0);

/** Turns bytes that arrive in arbitrary pieces, each below the line limit, into whole lines. */
export class LineAssembler {
  /** Is given the LF of a CRLF whose line has already been given out. That LF is in no line. */
  onLateLf: ((bytes: Buffer) => void) | undefined;
  private held: Buffer[] = [];
  private heldBytes = 0;
  /** The first half of a UTF-16 unit. */
  private oddByte = nothing;
  /** Set while the rest of a line is passed over: whether its start is still given, or is dropped too. */
  private discarding: "rest" | "line" | undefined;

  /** `onTooLong` is called once for a line past the limit. That line is cut at the limit, unless it calls `dropLine`. */
  constructor(
    private readonly layout: Layout,
    private readonly onTooLong: () => void,
    private preceding: Preceding = "lf",
  ) {}

  /** The length of the unfinished line. */
  get pendingBytes(): number {
    return this.heldBytes + this.oddByte.length;
  }

  get isInsideLine(): boolean {
    return this.heldBytes > 0 || this.discarding !== undefined;
  }

  /** Gives the lines that `piece` completes, with their breaks. It keeps `piece`, which must not be reused. */
  push(piece: Buffer): Buffer {
    let bytes = this.wholeUnits(piece);
    if (bytes.length === 0) return nothing;
    const ending = endingOf(bytes, this.layout);
    const leftover = leftoverBreakBytes(bytes, this.layout, this.preceding);
    if (leftover > 0 && this.preceding === "cr") this.onLateLf?.(bytes.subarray(0, leftover));
    bytes = bytes.subarray(leftover);
    this.preceding = ending === "cr" ? "cr" : "lf";

    const firstEnd = afterFirstBreak(bytes, this.layout);
    const firstBytes = firstEnd < 0 ? bytes.length : firstEnd - unitBytes(this.layout);
    if (!this.discarding && this.heldBytes + firstBytes > limits.lineBytes) {
      this.hold(bytes.subarray(0, limits.lineBytes - this.heldBytes));
      this.discarding = "rest";
      this.onTooLong();
    }
    if (firstEnd < 0) {
      if (!this.discarding) this.hold(bytes);
      return nothing;
    }
    if (this.discarding) bytes = bytes.subarray(firstBytes);
    if (this.discarding === "line") bytes = bytes.subarray(leftoverBreakBytes(bytes, this.layout, "text"));
    this.discarding = undefined;
    const end = Math.max(0, afterLastBreak(bytes, this.layout));
    const lines = Buffer.concat([...this.release(), bytes.subarray(0, end)]);
    this.hold(bytes.subarray(end));
    return lines;
  }

  /** Gives the unfinished line as if it were complete. If a break arrives next, it ends that line and adds no empty one. */
  flush(): Buffer {
    const line = Buffer.concat([...this.release(), this.oddByte]);
    this.oddByte = nothing;
    this.discarding = undefined;
    if (line.length > 0) this.preceding = "text";
    return line;
  }

  /** Like `flush`, but a break that arrives next adds no empty line even if no line was unfinished. */
  interrupt(): Buffer {
    const line = this.flush();
    this.preceding = "text";
    return line;
  }

  /** Drops the unfinished line, and all that arrives up to and with its break. */
  dropLine(): void {
    this.release();
    this.discarding = "line";
    if (this.preceding === "text") this.preceding = "lf";
  }

  private wholeUnits(piece: Buffer): Buffer {
    if (this.layout === "bytes") return piece;
    const bytes = Buffer.concat([this.oddByte, piece]);
    const end = bytes.length - (bytes.length % 2);
    this.oddByte = bytes.subarray(end);
    return bytes.subarray(0, end);
  }

  private hold(bytes: Buffer): void {
    if (bytes.length > 0) this.held.push(bytes);
    this.heldBytes += bytes.length;
  }

  private release(): Buffer[] {
    const held = this.held;
    this.held = [];
    this.heldBytes = 0;
    return held;
  }
}
