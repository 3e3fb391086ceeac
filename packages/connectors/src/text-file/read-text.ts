import type { OpenFile } from "../files/open-file.js";
import { decodeLines } from "../text/decode-lines.js";
import { unitBytes, type Encoding, type Layout } from "../text/encoding.js";
import { countBreaks } from "../text/line-breaks.js";
import { tuning } from "../tuning.js";
import { changedFile, invalidBytes } from "./file-errors.js";
import { holds } from "./piece-locator.js";
import type { Piece } from "./stored-forms.js";

/** A piece runs past its share only to end a long line. */
const roomBytes = tuning.longSplitBytes + tuning.splitBytes;

/** A split's bytes outlive V8's young generation, so new memory for each would bring on full collections. */
let spare: Buffer | undefined;

/** The records of a piece of plain text. */
export function* readText(file: OpenFile, piece: Piece, encoding: Encoding): Generator<string[]> {
  const length = piece.end - piece.start;
  const room = length > roomBytes ? undefined : (spare ?? Buffer.allocUnsafe(roomBytes));
  spare = undefined;
  const bytes = file.read(piece.start, piece.end, room);
  if (bytes.length < length || !holds(file, piece)) throw changedFile(piece);
  yield* decodeLines(bytes, encoding, (index, line) =>
    invalidBytes(file.path, linesBefore(file, piece.start, encoding.layout) + index + 1, line, encoding),
  );
  spare = room;
}

/** Nobody counts lines while all is well, so an error has to read the file from its start. */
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
