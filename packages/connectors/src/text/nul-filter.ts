import { unitBytes, type Layout } from "./encoding.js";
import type { LineAssembler } from "./line-assembler.js";
import { afterNuls, firstNul, longRunBytes } from "./nul-runs.js";

const lineFeeds = { bytes: Buffer.of(0x0a), "utf-16le": Buffer.of(0x0a, 0), "utf-16be": Buffer.of(0, 0x0a) } as const;

/**
 * Feeds a `LineAssembler`, and drops runs of NULs on the way: any run before a line, and a long run anywhere. A long run
 * also ends the line that it interrupts, because what follows was written later. A run takes no memory, however long.
 */
export class NulFilter {
  /** Where in the last piece the last dropped run ended, or -1. No line is unfinished at that offset. */
  droppedUpTo = -1;
  private runBytes = 0;
  /** The first half of a UTF-16 unit. */
  private oddByte: Buffer = Buffer.alloc(0);
  private expectsHole = false;

  constructor(
    private readonly lines: LineAssembler,
    private readonly layout: Layout,
    private readonly onDropped: (bytes: number) => void,
  ) {}

  /** The length of the unfinished line. */
  get pendingBytes(): number {
    return this.lines.pendingBytes + this.oddByte.length;
  }

  /** Gives the lines that `piece` completes, with their breaks. It keeps `piece`, which must not be reused. */
  push(piece: Buffer): Buffer {
    const bytes = this.wholeUnits(piece);
    const lines: Buffer[] = [];
    this.droppedUpTo = -1;
    for (let at = 0; at < bytes.length;) {
      const start = afterNuls(bytes, this.layout, at);
      this.runBytes += start - at;
      if (start === bytes.length) break;
      if (this.runBytes > 0) lines.push(this.endRun(start));
      this.expectsHole = false;
      const nul = firstNul(bytes, this.layout, start);
      at = nul < 0 ? bytes.length : nul;
      lines.push(this.lines.push(bytes.subarray(start, at)));
    }
    return lines.length === 1 ? lines[0]! : Buffer.concat(lines);
  }

  /** Gives the unfinished line as if it were complete. */
  flush(): Buffer {
    const lines = [...(this.runBytes > 0 ? [this.endRun(0)] : []), this.lines.flush(), this.oddByte];
    this.oddByte = Buffer.alloc(0);
    return Buffer.concat(lines);
  }

  /** The unfinished line goes on in a truncated file, so a run at the start of that file does not end it. */
  expectHole(): void {
    this.expectsHole = this.lines.isInsideLine;
  }

  private endRun(at: number): Buffer {
    const { runBytes } = this;
    this.runBytes = 0;
    if (!this.expectsHole && this.lines.isInsideLine && runBytes < longRunBytes) {
      return this.lines.push(Buffer.alloc(runBytes));
    }
    this.onDropped(runBytes);
    if (this.expectsHole) return Buffer.alloc(0);
    this.droppedUpTo = at;
    const line = this.lines.interrupt();
    return line.length === 0 ? line : Buffer.concat([line, lineFeeds[this.layout]]);
  }

  private wholeUnits(piece: Buffer): Buffer {
    const bytes = this.oddByte.length === 0 ? piece : Buffer.concat([this.oddByte, piece]);
    const end = bytes.length - (bytes.length % unitBytes(this.layout));
    this.oddByte = bytes.subarray(end);
    return bytes.subarray(0, end);
  }
}
