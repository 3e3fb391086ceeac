import { MillraceError } from "@millrace/shared";
import type { TableOptions } from "../csv/table-layout.js";
import { unitBytes, type Encoding, type Layout } from "../text/encoding.js";
import { LineAssembler } from "../text/line-assembler.js";
import { afterLastBreak, countBreaks } from "../text/line-breaks.js";
import { NulFilter } from "../text/nul-filter.js";
import { firstNul } from "../text/nul-runs.js";
import { tuning } from "../tuning.js";
import type { FlawReporter } from "./flaw-reporter.js";
import type { PieceBytes, PieceLocator } from "./piece-locator.js";
import { readLayout } from "./read-layout.js";
import type { RecordFormat, TextBlock } from "./record-format.js";
import type { Piece } from "./stored-forms.js";

/** Large enough for any piece, except one that was extended to the end of a very long line. */
const bufferBytes = tuning.longSplitBytes + tuning.splitBytes;

/** Reused from piece to piece. A new buffer for each would live long enough to cause full garbage collections. */
let spareBuffer: Buffer | undefined;

/** A job with event time reads many files side by side. */
const maxCountedFiles = 1024;

/** Reads pieces that were planned in plain text. */
export class PlainReader<T> {
  /** Each file's last line count, so that one with many bad lines is not counted from its start for each piece. */
  private readonly counted = new Map<string, { readonly piece: Piece; readonly lines: number }>();

  constructor(
    private readonly format: RecordFormat<T>,
    private readonly locator: PieceLocator,
  ) {}

  async *read(piece: Piece, encoding: Encoding, flaws: FlawReporter): AsyncGenerator<T[]> {
    const { layout } = encoding;
    if (piece.problem !== undefined) {
      const line = piece.isLine && (await this.linesBefore(piece, piece, layout)) + 1;
      return flaws.badInput({ file: piece.path, line, error: new MillraceError("input", piece.problem) });
    }
    const buffer = piece.end - piece.start > bufferBytes ? undefined : (spareBuffer ?? Buffer.allocUnsafe(bufferBytes));
    spareBuffer = undefined;
    const found = await this.locator.read(piece, buffer);
    let { bytes } = found;
    if (bytes.length < piece.end - piece.start) {
      bytes = bytes.subarray(0, Math.max(0, afterLastBreak(bytes, layout)));
      flaws.warn(
        `${piece.path} was copied and truncated just after a batch was planned. Its bytes ` +
          `${piece.start + bytes.length} to ${piece.end} were written after the copy, and are lost. Rotating by rename is safe.`,
      );
    }
    if (firstNul(bytes, layout) >= 0)
      bytes = withoutNulRuns(bytes, layout, (count) => flaws.droppedNuls(found.path, count));

    const linesBefore = (): Promise<number> => this.linesBefore(piece, found, layout);
    const table = this.format.table && (await this.tableOf(piece, found, encoding, this.format.table));
    yield* this.format.read({ file: found.path, bytes, encoding, linesBefore, table }, flaws);
    spareBuffer = buffer;
  }

  private async tableOf(
    piece: Piece,
    found: PieceBytes,
    encoding: Encoding,
    options: TableOptions,
  ): Promise<TextBlock["table"]> {
    const text = this.locator.openText(piece, found);
    const layout = await readLayout(text, encoding, options, piece.size).finally(() => text.close());
    if (piece.start >= layout.headBytes) return { layout, headLines: 0 };
    return {
      layout,
      headLines: Math.max(0, layout.headLines - (await this.linesBefore(piece, found, encoding.layout))),
    };
  }

  /** Positions are byte offsets, so a line number takes a read of all that comes before the piece. */
  private async linesBefore(piece: Piece, found: Pick<PieceBytes, "path">, layout: Layout): Promise<number> {
    const counted = this.counted.get(piece.identity);
    if (counted?.piece === piece) return counted.lines;
    if (piece.start === 0) return 0;
    const text = this.locator.openText(piece, found);
    try {
      const last = counted?.piece;
      const goesOn =
        last !== undefined &&
        last.start <= piece.start &&
        last.start < last.end &&
        (await text.fingerprint(last.start, last.end)) === last.fingerprint;
      let lines = goesOn ? counted!.lines : 0;
      for (let start = goesOn ? last.start : 0; start < piece.start; start += tuning.splitBytes) {
        // Each block repeats the unit before it, so that a CRLF across two blocks counts once.
        const overlap = start === 0 ? 0 : unitBytes(layout);
        const bytes = await text.read(start - overlap, Math.min(piece.start, start + tuning.splitBytes));
        lines += countBreaks(bytes, layout) - countBreaks(bytes.subarray(0, overlap), layout);
      }
      if (this.counted.size >= maxCountedFiles) this.counted.clear();
      this.counted.set(piece.identity, { piece, lines });
      return lines;
    } finally {
      text.close();
    }
  }
}

function withoutNulRuns(bytes: Buffer, layout: Layout, onDropped: (count: number) => void): Buffer {
  // The planner has checked the lines' lengths.
  const filter = new NulFilter(new LineAssembler(layout, () => {}), layout, onDropped);
  return Buffer.concat([filter.push(bytes), filter.flush()]);
}
