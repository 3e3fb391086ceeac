import { limits } from "@millrace/shared";
import { unitBytes, type Layout } from "./encoding.js";
import { afterFirstBreak, afterLastBreak, endingOf, leftoverBreakBytes, type Preceding } from "./line-breaks.js";

const nothing: Buffer = Buffer.alloc(0);

/** Turns bytes that arrive in arbitrary pieces, each below the line limit, into whole lines. */
export class LineAssembler {
  private held: Buffer[] = [];
  private heldBytes = 0;
  /** The first half of a UTF-16 unit. */
  private oddByte = nothing;
  private discarding = false;

  /** `onTooLong` is called once for a line past the limit. If it returns, that line is cut at the limit. */
  constructor(
    private readonly layout: Layout,
    private readonly onTooLong: () => void,
    private preceding: Preceding = "lf",
  ) {}

  /** The length of the unfinished line. */
  get pendingBytes(): number {
    return this.heldBytes + this.oddByte.length;
  }

  /** Gives the lines that `piece` completes, with their breaks. It keeps `piece`, which must not be reused. */
  push(piece: Buffer): Buffer {
    let bytes = this.wholeUnits(piece);
    if (bytes.length === 0) return nothing;
    const ending = endingOf(bytes, this.layout);
    bytes = bytes.subarray(leftoverBreakBytes(bytes, this.layout, this.preceding));
    this.preceding = ending === "cr" ? "cr" : "lf";

    const firstEnd = afterFirstBreak(bytes, this.layout);
    const firstBytes = firstEnd < 0 ? bytes.length : firstEnd - unitBytes(this.layout);
    if (!this.discarding && this.heldBytes + firstBytes > limits.lineBytes) {
      this.onTooLong();
      this.hold(bytes.subarray(0, limits.lineBytes - this.heldBytes));
      this.discarding = true;
    }
    if (firstEnd < 0) {
      if (!this.discarding) this.hold(bytes);
      return nothing;
    }
    if (this.discarding) {
      this.discarding = false;
      bytes = bytes.subarray(firstBytes);
    }
    const end = Math.max(0, afterLastBreak(bytes, this.layout));
    const lines = Buffer.concat([...this.release(), bytes.subarray(0, end)]);
    this.hold(bytes.subarray(end));
    return lines;
  }

  /**
   * Gives the unfinished line as if it were complete. If a break arrives next, it ends that line and adds no empty one.
   */
  flush(): Buffer {
    const line = Buffer.concat([...this.release(), this.oddByte]);
    this.oddByte = nothing;
    this.discarding = false;
    if (line.length > 0) this.preceding = "text";
    return line;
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
