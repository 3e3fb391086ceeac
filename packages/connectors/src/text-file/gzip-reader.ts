import { isKind } from "@millrace/shared";
import type { TableLayout } from "../csv/table-layout.js";
import type { OpenFile } from "../files/open-file.js";
import type { Encoding } from "../text/encoding.js";
import { tuning } from "../tuning.js";
import { changedFile, damagedGzip, lineTooLong } from "./file-errors.js";
import { FileText } from "./file-text.js";
import type { FlawReporter } from "./flaw-reporter.js";
import { GzipCursor, type GzipEvent } from "./gzip-cursor.js";
import { holdsPiece } from "./piece-locator.js";
import { readLayout } from "./read-layout.js";
import type { RecordFormat } from "./record-format.js";
import type { Piece } from "./stored-forms.js";

/** An idle cursor holds about 100 KiB of zlib's and one unfinished line, so only a few are kept for long. */
const lastingCursors = 16;
/** A job with event time reads many files side by side. Without its cursor, each would be inflated anew in every batch. */
const maxIdleCursors = 1024;

interface IdleCursor {
  readonly cursor: GzipCursor;
  /** The piece at whose end the cursor stands. */
  readonly after: Piece;
  readonly since: number;
}

/**
 * Reads pieces of gzip files. Gzip cannot be entered in the middle, so cursors are kept between pieces: an executor
 * inflates a file about once, however many splits and batches it spans.
 */
export class GzipReader<T> {
  private readonly idle: IdleCursor[] = [];
  private sweeper: NodeJS.Timeout | undefined;

  constructor(
    private readonly format: RecordFormat<T>,
    private readonly option: Encoding | undefined,
  ) {}

  async *read(file: OpenFile, piece: Piece, flaws: FlawReporter): AsyncGenerator<T[]> {
    const cursor = this.takeIdle(file, piece) ?? (await this.open(file, piece, flaws));
    if (cursor === undefined) return;
    const { path } = file;
    let reusable = false;
    try {
      const layout = await this.layoutOf(file, piece, cursor.encoding);
      if (layout) cursor.keepRowsWhole(layout.delimiter);
      await this.seek(cursor, file, piece);
      for await (const event of eventsOf(cursor, file, piece)) {
        if (event.kind === "nuls") flaws.droppedNuls(path, event.count);
        else if (event.kind === "damage") flaws.badInput({ file: path, error: damagedGzip(path, event.cause) });
        else if (event.kind === "longLine") {
          const line = ++cursor.lineCount;
          flaws.badInput({ file: path, line, error: lineTooLong(path, `near compressed byte ${cursor.offset}`) });
        } else if (event.bytes.length > 0) {
          const { encoding, lineCount } = cursor;
          const table = layout && { layout, headLines: Math.max(0, layout.headLines - lineCount) };
          const block = { file: path, bytes: event.bytes, encoding, linesBefore: async () => lineCount, table };
          cursor.lineCount += yield* this.format.read(block, flaws);
        }
      }
      if (!holdsPiece(file, piece)) throw changedFile(piece);
      reusable = !piece.closes && !cursor.isProvisional;
    } finally {
      if (reusable) this.keep({ cursor, after: piece, since: Date.now() });
      else cursor.close();
    }
  }

  close(): void {
    clearInterval(this.sweeper);
    this.sweeper = undefined;
    for (const { cursor } of this.idle.splice(0)) cursor.close();
  }

  /** Gives `undefined` if the file holds something other than text, such as a tar archive, and that is skipped. */
  private async open(file: OpenFile, piece: Piece, flaws: FlawReporter): Promise<GzipCursor | undefined> {
    try {
      return await GzipCursor.open(file, piece, this.option);
    } catch (error) {
      if (!flaws.skips || !isKind(error, "input") || error.cause !== undefined) throw error;
      if (piece.start === 0) flaws.badInput({ file: file.path, error });
      return undefined;
    }
  }

  private async layoutOf(file: OpenFile, piece: Piece, encoding: Encoding): Promise<TableLayout | undefined> {
    if (this.format.table === undefined) return undefined;
    const text = new FileText(file, piece.size);
    return readLayout(text, encoding, this.format.table).finally(() => text.release());
  }

  private keep(cursor: IdleCursor): void {
    if (this.idle.push(cursor) > maxIdleCursors) this.idle.shift()?.cursor.close();
    if (this.idle.length > lastingCursors) this.sweeper ??= setInterval(() => this.sweep(), tuning.activeMs).unref();
  }

  private sweep(): void {
    while (this.idle.length > lastingCursors && Date.now() - this.idle[0]!.since > tuning.activeMs) {
      this.idle.shift()!.cursor.close();
    }
  }

  /** Takes the cursor that stands nearest before the piece. */
  private takeIdle(file: OpenFile, piece: Piece): GzipCursor | undefined {
    const nearest = this.idle
      .filter(({ after }) => after.identity === piece.identity && after.end <= piece.start)
      .sort((a, b) => b.after.end - a.after.end)
      .find(({ after }) => after.skipText === piece.skipText && holdsPiece(file, after));
    if (nearest) this.idle.splice(this.idle.indexOf(nearest), 1);
    return nearest?.cursor;
  }

  /**
   * Moves the cursor to the start of the piece. If the file was once complete and was appended to later, its last line
   * was delivered then even without a break, so that line is dropped here.
   */
  private async seek(cursor: GzipCursor, file: OpenFile, piece: Piece): Promise<void> {
    const { start, closedAt } = piece;
    if (closedAt !== undefined && cursor.offset <= closedAt) {
      await cursor.skipTo(file, closedAt);
      if (cursor.pendingBytes > 0 && (await this.isWholeAt(file, piece, closedAt))) cursor.flush();
    }
    await cursor.skipTo(file, start);
  }

  private async isWholeAt(file: OpenFile, piece: Piece, offset: number): Promise<boolean> {
    const cursor = await GzipCursor.open(file, piece, this.option);
    try {
      await cursor.skipTo(file, offset);
      return (await cursor.end()) === undefined;
    } finally {
      cursor.close();
    }
  }
}

/** Damage is reported by the piece that holds the first bad byte, so it counts once however many pieces follow. */
async function* eventsOf(cursor: GzipCursor, file: OpenFile, piece: Piece): AsyncGenerator<GzipEvent> {
  yield* cursor.advance(file, piece.end);
  if (!piece.closes || cursor.isDamaged) return;
  const truncation = await cursor.end();
  if (truncation === undefined) yield* cursor.flush();
  // If the file has grown since the plan, its writer had only paused, and later pieces read the rest.
  else if (file.facts().size <= piece.end) yield { kind: "damage", cause: truncation };
}
