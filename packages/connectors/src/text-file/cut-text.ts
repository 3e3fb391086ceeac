import { limits } from "@millrace/shared";
import { RowCutter } from "../csv/row-cutter.js";
import type { OpenFile } from "../files/open-file.js";
import { unitBytes, type Encoding, type Layout } from "../text/encoding.js";
import { afterFirstBreak, afterLastBreak, endingOf, leftoverBreakBytes } from "../text/line-breaks.js";
import { afterNuls, firstLongRun, longRunBytes, nulWarning } from "../text/nul-runs.js";
import { tuning } from "../tuning.js";
import { problemPiece, type Cut, type CutRequest } from "./cut.js";
import { lineTooLong } from "./file-errors.js";
import { endOfNulRun } from "./file-format.js";
import type { Piece } from "./stored-forms.js";

/** How much is read at a time to find a line break. It is even, so that no read splits a UTF-16 code unit. */
const peekBytes = 4096;

/**
 * Cuts plain text between lines, and reads only a little around each cut. `markBytes` is the byte-order mark's length.
 */
export function cutText(request: CutRequest, encoding: Encoding, markBytes: number): Cut {
  const { layout } = encoding;
  const { file, from, settled } = request;
  const { size, identity, format, firstLine, modified } = from;
  const width = unitBytes(layout);
  const pieces: { piece: Piece; bytes: number }[] = [];
  const warnings: string[] = [];
  let remaining = request.budgetBytes;
  let start = Math.max(from.offset, markBytes);

  let skipsLine = from.skipLine;
  const stop = (full: boolean): Cut => ({ pieces, to: { offset: start, skipLine: skipsLine }, full, warnings });
  const isLong = Math.min(size - start, remaining) > 2 * tuning.longSplitBytes;
  const splitBytes = isLong ? tuning.longSplitBytes : tuning.splitBytes;

  const rows = request.table && new RowCutter(file, size, encoding, request.table);
  // A long `settleMs` must not keep a short file of one column waiting, so the usual time is enough here.
  if (!settled && Date.now() - modified < tuning.settleMs && rows?.mayLackHeader) return stop(false);

  while (start < size) {
    if (skipsLine) {
      const end = breakAfter(file, start, size, layout);
      start = end ?? size - (size % width);
      if (end === undefined) break;
      skipsLine = undefined;
    }
    const before = Math.min(width, start - markBytes);
    const around = file.read(start - before, Math.min(size, start + 2 * width));
    const next = around.subarray(before);
    const leftover = leftoverBreakBytes(next, layout, endingOf(around.subarray(0, before), layout));
    start += leftover;
    if (start === size) break;
    if (afterNuls(next, layout, leftover) > leftover) {
      const end = endOfNulRun(file, start, size, layout);
      // At the end of a file, wait for what follows: it may show the file's encoding.
      if (end === size && !settled) break;
      warnings.push(nulWarning(file.path, end - start));
      start = end;
      continue;
    }
    const room = Math.min(evenShare(Math.min(size - start, remaining), pieces.length, splitBytes), remaining);
    const target = Math.min(size, start + room - (room % width));
    let end = target === size && settled ? size : breakBefore(file, start, target, layout);
    end ??= breakAfter(file, target, Math.min(size, start + limits.lineBytes + width), layout);
    if (end === undefined && size - start > limits.lineBytes) {
      const run = firstLongRun(file.read(start, start + limits.lineBytes + longRunBytes), layout);
      if (run > 0) end = start + run;
    }
    if (end === undefined && size - start > limits.lineBytes) {
      const error = lineTooLong(file.path, `from byte ${start} on`);
      if (request.skipsBadInput) {
        pieces.push({ piece: { ...problemPiece(file, start, error), format, isLine: true }, bytes: 0 });
        start += limits.lineBytes;
        skipsLine = true;
        continue;
      }
      // The lines before it are good, and are committed before the job stops.
      if (pieces.length > 0) return stop(true);
      throw error;
    }
    if (end === undefined && !settled) break;
    end ??= size;
    if (rows) end = rows.rowEndNear(start, end, settled);
    if (end === undefined) break;
    if (end - start > remaining && !(request.mustProgress && pieces.length === 0)) return stop(true);

    const fingerprint = file.fingerprint(start, end);
    const piece = {
      path: file.path,
      identity,
      start,
      end,
      fingerprint,
      format,
      firstLine,
      modified,
      size: rows && size,
    };
    pieces.push({ piece, bytes: end - start });
    remaining = Math.max(0, remaining - (end - start));
    start = end;
  }
  return stop(false);
}

/**
 * The size of the next piece, given the bytes that are `left` and the number of pieces already `cut`. Executors take
 * pieces in turn, so an even number of equal pieces spreads the work best.
 */
function evenShare(left: number, cut: number, splitBytes: number): number {
  const least = Math.ceil(left / splitBytes);
  if (least <= 1) return splitBytes;
  return Math.ceil(left / (least + ((cut + least) % 2)));
}

/** The offset after the last break between `start` and `end`. */
function breakBefore(file: OpenFile, start: number, end: number, layout: Layout): number | undefined {
  for (let to = end - ((end - start) % unitBytes(layout)); to > start; to -= peekBytes) {
    const from = Math.max(start, to - peekBytes);
    const found = afterLastBreak(file.read(from, to), layout);
    if (found >= 0) return from + found;
  }
  return undefined;
}

/** The offset after the first break between `start` and `end`. */
function breakAfter(file: OpenFile, start: number, end: number, layout: Layout): number | undefined {
  for (let from = start; from < end; from += peekBytes) {
    const found = afterFirstBreak(file.read(from, Math.min(end, from + peekBytes)), layout);
    if (found >= 0) return from + found;
  }
  return undefined;
}
