import type { OpenFile } from "../files/open-file.js";
import { decodeLines } from "../text/decode-lines.js";
import { unitBytes, type Encoding, type Layout } from "../text/encoding.js";
import { countBreaks } from "../text/line-breaks.js";
import { tuning } from "../tuning.js";
import { changedFile, invalidBytes } from "./file-errors.js";
import { holdsPiece } from "./piece-locator.js";
import type { Piece } from "./stored-forms.js";

/** Large enough for any piece, except one that was extended to the end of a very long line. */
const bufferBytes = tuning.longSplitBytes + tuning.splitBytes;

/** Reused from piece to piece. A new buffer for each would live long enough to cause full garbage collections. */
let spareBuffer: Buffer | undefined;

/** The records of a piece of plain text. */
export function* readText(file: OpenFile, piece: Piece, encoding: Encoding): Generator<string[]> {
  const length = piece.end - piece.start;
  const buffer = length > bufferBytes ? undefined : (spareBuffer ?? Buffer.allocUnsafe(bufferBytes));
  spareBuffer = undefined;
  const bytes = file.read(piece.start, piece.end, buffer);
  if (bytes.length < length || !holdsPiece(file, piece)) throw changedFile(piece);
  yield* decodeLines(bytes, encoding, (index, line) =>
    invalidBytes(file.path, linesBefore(file, piece.start, encoding.layout) + index + 1, line, encoding),
  );
  spareBuffer = buffer;
}

/** Counts the lines before `end`. Positions are byte offsets, so a line number takes a read from the file's start. */
function linesBefore(file: OpenFile, end: number, layout: Layout): number {
  let count = 0;
  for (let start = 0; start < end; start += tuning.splitBytes) {
    // Each block repeats the unit before it, so that a CRLF across two blocks counts once.
    const overlap = start === 0 ? 0 : unitBytes(layout);
    const bytes = file.read(start - overlap, Math.min(end, start + tuning.splitBytes));
    count += countBreaks(bytes, layout) - countBreaks(bytes.subarray(0, overlap), layout);
  }
  return count;
}
