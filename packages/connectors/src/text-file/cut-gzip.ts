import { constants, gunzipSync } from "node:zlib";
import type { OpenFile } from "../files/open-file.js";
import { tuning } from "../tuning.js";
import type { Cut, CutRequest } from "./cut.js";
import { damagedGzip } from "./file-errors.js";
import type { Piece } from "./stored-forms.js";

/** How much of a file is inflated to estimate its ratio. Deflate expands 1,000 times at most, so this gives 8 MiB. */
const sampleBytes = 8 * 1024;
/** A file's first piece is to show its event time, so it must reach past gzip's header and code tables to some lines. */
const firstPieceBytes = 1024;

/**
 * Cuts a gzip file at arbitrary compressed offsets, so that the driver need not inflate it. This is safe because the
 * first N bytes of a gzip file always inflate to the same text. A line belongs to the piece in which its break appears.
 */
export function cutGzip(request: CutRequest): Cut {
  const { file, from, settled, budgetBytes, mustProgress, skipsBadInput, isPaced } = request;
  const { size, identity, closedAt, skipText, skipLine } = from;
  const { expansion, complete } = sample(file, size, skipsBadInput);
  const closes = settled || complete;
  const pieces: { piece: Piece; bytes: number }[] = [];
  let remaining = budgetBytes;
  let start = from.offset;
  let closed = closedAt;

  while (start < size || (closes && closed !== size)) {
    let room = Math.floor(Math.min(tuning.splitBytes, remaining) / expansion);
    if (mustProgress && pieces.length === 0) room = Math.max(room, start === 0 && isPaced ? firstPieceBytes : 1);
    // Rounding leaves a few bytes of a share, which are not worth a piece.
    else if (isPaced && room < firstPieceBytes && start + room < size) room = 0;
    if (room === 0 && start < size) return { pieces, to: { offset: start, closedAt: closed }, full: true };
    const end = Math.min(size, start + room);
    if (closes && end === size) closed = size;
    const piece: Piece = {
      path: file.path,
      identity,
      start,
      end,
      fingerprint: file.fingerprint(0, end),
      format: "gzip",
      closedAt,
      skipText,
      skipLine,
      size: request.table && size,
      closes: closed === size || undefined,
    };
    const bytes = Math.floor((end - start) * expansion);
    pieces.push({ piece, bytes });
    remaining = Math.max(0, remaining - bytes);
    start = end;
  }
  return { pieces, to: { offset: start, closedAt: closed }, full: false };
}

/**
 * Estimates how much the file expands. `complete` means that the sample was the whole file and ended in a line break,
 * so there is no need to wait for its writer.
 */
function sample(file: OpenFile, size: number, skipsBadInput: boolean): { expansion: number; complete: boolean } {
  const bytes = file.read(0, Math.min(size, sampleBytes));
  let text: Buffer;
  try {
    text = gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH });
  } catch (error) {
    if (skipsBadInput) return { expansion: tuning.gzipExpansion, complete: false };
    throw damagedGzip(file.path, error);
  }
  return {
    expansion: Math.max(1, text.length / Math.max(1, bytes.length)),
    // A zero byte may mean UTF-16, where a final 0x0a can be half of a character.
    complete: size <= sampleBytes && text.at(-1) === 0x0a && !text.includes(0) && isWhole(bytes),
  };
}

function isWhole(gzip: Buffer): boolean {
  try {
    gunzipSync(gzip);
    return true;
  } catch {
    return false;
  }
}
