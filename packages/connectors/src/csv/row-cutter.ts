import { limits } from "@millrace/shared";
import type { OpenFile } from "../files/open-file.js";
import type { Encoding } from "../text/encoding.js";
import { afterFirstBreak } from "../text/line-breaks.js";
import { tuning } from "../tuning.js";
import { QUOTE, scanQuotedBytes } from "./quotes.js";
import { headSizes, layoutOf, type TableLayout, type TableOptions } from "./table-layout.js";

/** Reused from piece to piece, as in `PlainReader`. */
let buffer: Buffer | undefined;

/**
 * Moves the cuts of a plain CSV file out of quotes. Nothing near a line break shows for sure whether it is quoted, so
 * unlike other text, all of a piece is read on the driver.
 */
export class RowCutter {
  private layout: TableLayout | undefined;

  constructor(
    private readonly file: OpenFile,
    private readonly size: number,
    private readonly encoding: Encoding,
    private readonly options: TableOptions,
  ) {}

  /** Whether the file's few lines may all be a title, with the header still to come. */
  get mayLackHeader(): boolean {
    return this.size <= headSizes[0] && this.readLayout().mayBeTitle;
  }

  /**
   * The end of a row near `end`, for a piece from `start` to the line break at `end`. Gives `undefined` while the first
   * row is still being written.
   */
  rowEndNear(start: number, end: number, settled: boolean): number | undefined {
    const { layout } = this.encoding;
    const most = Math.min(this.size, start + limits.lineBytes + 4);
    for (let to = end; ; to = Math.min(most, start + 2 * (to - start))) {
      buffer ??= Buffer.allocUnsafe(tuning.longSplitBytes + tuning.splitBytes);
      const bytes = this.file.read(start, to, to - start <= buffer.length ? buffer : undefined);
      if (!bytes.includes(QUOTE)) return end;
      const { rowsEnd, isOpen } = scanQuotedBytes(bytes, layout, this.readLayout().delimiter);
      if (!isOpen && (to === end || (to === this.size && settled))) return to;
      if (rowsEnd > 0) return start + rowsEnd;
      if (to < most) continue;
      if (to === this.size && !settled) return undefined;
      // The quote is never closed. Its line becomes a piece, for an executor to report.
      const firstLine = afterFirstBreak(bytes, layout);
      return firstLine < 0 ? end : start + firstLine;
    }
  }

  private readLayout(): TableLayout {
    for (let step = 0; this.layout === undefined; step++) {
      const wanted = headSizes[step]!;
      this.layout = layoutOf(this.file.read(0, Math.min(wanted, this.size)), wanted, this.encoding, this.options);
    }
    return this.layout;
  }
}
