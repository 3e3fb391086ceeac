import { limits } from "@millrace/shared";
import type { Layout } from "../text/encoding.js";
import { eachLine } from "../text/line-breaks.js";
import { scanQuotedBytes } from "./quotes.js";

/** Turns whole lines into whole rows, for text that can only be read in order. */
export class RowAssembler {
  /** The lines of a row whose quote is still open. */
  private held: Buffer[] = [];
  heldBytes = 0;

  constructor(
    private readonly layout: Layout,
    public delimiter: string,
  ) {}

  /** Gives the rows that `lines` complete, in blocks that are each to be parsed alone. */
  push(lines: Buffer): Buffer[] {
    if (lines.length === 0) return [];
    const { rowsEnd, isOpen } = scanQuotedBytes(lines, this.layout, this.delimiter, this.heldBytes > 0);
    if (!isOpen) return [this.release(lines)];
    const rows = rowsEnd > 0 ? [this.release(lines.subarray(0, rowsEnd))] : [];
    this.hold(lines.subarray(rowsEnd));
    return this.heldBytes > limits.lineBytes ? [...rows, ...this.giveUpRow()] : rows;
  }

  /** Takes the LF of a CRLF that arrived after its line. Inside quotes it is part of a value. */
  finishBreak(bytes: Buffer): void {
    if (this.heldBytes > 0) this.hold(bytes);
  }

  /** Like `push`, for the end of the text. */
  flush(lines: Buffer): Buffer[] {
    const blocks = this.push(lines);
    while (this.heldBytes > 0) blocks.push(...this.giveUpRow());
    return blocks;
  }

  /** Gives the row's first line alone, for the parser to report, and takes the next line as the start of a row. */
  private giveUpRow(): Buffer[] {
    const held = this.release();
    const [first = held] = eachLine(held, this.layout);
    return [first, ...this.push(held.subarray(first.length))];
  }

  private hold(bytes: Buffer): void {
    this.held.push(bytes);
    this.heldBytes += bytes.length;
  }

  private release(...more: Buffer[]): Buffer {
    const parts = [...this.held, ...more];
    this.held = [];
    this.heldBytes = 0;
    return parts.length === 1 ? parts[0]! : Buffer.concat(parts);
  }
}
