import type { OpenFile } from "../files/open-file.js";
import { decodeLines } from "../text/decode-lines.js";
import type { Encoding } from "../text/encoding.js";
import { countBreaks } from "../text/line-breaks.js";
import { changedFile, invalidBytes } from "./file-errors.js";
import { GzipCursor } from "./gzip-cursor.js";
import { holdsPiece } from "./piece-locator.js";
import type { Piece } from "./stored-forms.js";

/** An idle cursor holds zlib's 32 KiB window and one unfinished line, so only a few are kept. */
const maxIdleCursors = 16;

interface IdleCursor {
  readonly cursor: GzipCursor;
  /** The piece at whose end the cursor stands. */
  readonly after: Piece;
}

/** Never leaves this file: `read` catches it, works out the line's number, and throws the error that users see. */
class InvalidLine extends Error {
  constructor(
    readonly index: number,
    readonly line: Buffer,
  ) {
    super("invalid line");
  }
}

/**
 * Reads pieces of gzip files. Gzip cannot be entered in the middle, so cursors are kept between pieces: an executor
 * inflates a file about once, however many splits and batches it spans.
 */
export class GzipReader {
  private readonly idle: IdleCursor[] = [];

  constructor(private readonly option: Encoding | undefined) {}

  async *read(file: OpenFile, piece: Piece): AsyncGenerator<string[]> {
    const cursor = this.takeIdle(file, piece) ?? (await GzipCursor.open(file, this.option));
    let reusable = false;
    let delivered = 0;
    const invalid = (index: number, line: Buffer): Error => new InvalidLine(index, line);
    try {
      await this.seek(cursor, file, piece);
      for await (const bytes of linesOf(cursor, file, piece)) {
        let count = 0;
        for (const records of decodeLines(bytes, cursor.encoding, invalid)) {
          count += records.length;
          yield records;
        }
        delivered += count;
      }
      if (!holdsPiece(file, piece)) throw changedFile(piece);
      reusable = !piece.closes && !cursor.isProvisional;
    } catch (error) {
      if (!(error instanceof InvalidLine)) throw error;
      const lineNumber = (await this.linesBefore(file, piece)) + delivered + error.index + 1;
      throw invalidBytes(file.path, lineNumber, error.line, cursor.encoding);
    } finally {
      if (reusable) this.keep({ cursor, after: piece });
      else cursor.close();
    }
  }

  close(): void {
    for (const { cursor } of this.idle.splice(0)) cursor.close();
  }

  private keep(cursor: IdleCursor): void {
    if (this.idle.push(cursor) > maxIdleCursors) this.idle.shift()?.cursor.close();
  }

  /** Takes the cursor that stands nearest before the piece. */
  private takeIdle(file: OpenFile, piece: Piece): GzipCursor | undefined {
    const nearest = this.idle
      .filter(({ after }) => after.identity === piece.identity && after.end <= piece.start)
      .sort((a, b) => b.after.end - a.after.end)
      .find(({ after }) => holdsPiece(file, after));
    if (nearest) this.idle.splice(this.idle.indexOf(nearest), 1);
    return nearest?.cursor;
  }

  private async linesBefore(file: OpenFile, piece: Piece): Promise<number> {
    const cursor = await GzipCursor.open(file, this.option);
    let count = 0;
    try {
      for await (const bytes of cursor.advance(file, piece.start)) count += countBreaks(bytes, cursor.encoding.layout);
      return count;
    } finally {
      cursor.close();
    }
  }

  /**
   * Moves the cursor to the start of the piece. If the file was once complete and was appended to later, its last line
   * was delivered then even without a break, so that line is dropped here.
   */
  private async seek(cursor: GzipCursor, file: OpenFile, { start, closedAt }: Piece): Promise<void> {
    if (closedAt !== undefined && cursor.offset <= closedAt) {
      await cursor.skipTo(file, closedAt);
      if (cursor.pendingBytes > 0 && (await this.isWholeAt(file, closedAt))) cursor.flush();
    }
    await cursor.skipTo(file, start);
  }

  private async isWholeAt(file: OpenFile, offset: number): Promise<boolean> {
    const cursor = await GzipCursor.open(file, this.option);
    try {
      await cursor.skipTo(file, offset);
      return (await cursor.end()) === undefined;
    } finally {
      cursor.close();
    }
  }
}

async function* linesOf(cursor: GzipCursor, file: OpenFile, piece: Piece): AsyncGenerator<Buffer> {
  yield* cursor.advance(file, piece.end);
  if (!piece.closes) return;
  const truncation = await cursor.end();
  if (truncation === undefined) yield cursor.flush();
  // If the file has grown since the plan, its writer had only paused, and later pieces read the rest.
  else if (file.facts().size <= piece.end) throw truncation;
}
