import { decodeLines } from "../text/decode-lines.js";
import { unitBytes, type Encoding, type Layout } from "../text/encoding.js";
import { LineAssembler } from "../text/line-assembler.js";
import { afterLastBreak, countBreaks } from "../text/line-breaks.js";
import { NulFilter } from "../text/nul-filter.js";
import { firstNul } from "../text/nul-runs.js";
import { tuning } from "../tuning.js";
import type { FlawReporter } from "./flaw-reporter.js";
import type { PieceBytes, PieceLocator } from "./piece-locator.js";
import type { Piece } from "./stored-forms.js";

/** Large enough for any piece, except one that was extended to the end of a very long line. */
const bufferBytes = tuning.longSplitBytes + tuning.splitBytes;

/** Reused from piece to piece. A new buffer for each would live long enough to cause full garbage collections. */
let spareBuffer: Buffer | undefined;

/** Reads pieces that were planned in plain text. */
export class PlainReader {
  /** The last line count, so that a file with many invalid lines is not counted from its start for each piece. */
  private counted: { readonly piece: Piece; readonly lines: number } | undefined;

  constructor(private readonly locator: PieceLocator) {}

  async *read(piece: Piece, encoding: Encoding, flaws: FlawReporter): AsyncGenerator<string[]> {
    const { layout } = encoding;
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

    const invalid: (readonly [index: number, line: Buffer])[] = [];
    for (const records of decodeLines(bytes, encoding, (index, line) => invalid.push([index, line]))) {
      for (const [index, line] of invalid.splice(0)) {
        flaws.invalidLine(found.path, (await this.linesBefore(piece, found, layout)) + index + 1, line, encoding);
      }
      yield records;
    }
    spareBuffer = buffer;
  }

  /** Positions are byte offsets, so a line number takes a read of all that comes before the piece. */
  private async linesBefore(piece: Piece, found: PieceBytes, layout: Layout): Promise<number> {
    if (this.counted?.piece === piece) return this.counted.lines;
    const text = this.locator.openText(piece, found);
    try {
      const last = this.counted?.piece;
      const goesOn =
        last?.identity === piece.identity &&
        last.start <= piece.start &&
        (await text.fingerprint(last.start, last.end)) === last.fingerprint;
      let lines = goesOn ? this.counted!.lines : 0;
      for (let start = goesOn ? last.start : 0; start < piece.start; start += tuning.splitBytes) {
        // Each block repeats the unit before it, so that a CRLF across two blocks counts once.
        const overlap = start === 0 ? 0 : unitBytes(layout);
        const bytes = await text.read(start - overlap, Math.min(piece.start, start + tuning.splitBytes));
        lines += countBreaks(bytes, layout) - countBreaks(bytes.subarray(0, overlap), layout);
      }
      this.counted = { piece, lines };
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
