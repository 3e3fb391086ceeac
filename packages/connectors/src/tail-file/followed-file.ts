import { MillraceError } from "@millrace/shared";
import { withoutMark, type LineCleaner } from "../journal/line-cleaner.js";
import { detectEncoding } from "../text/detect-encoding.js";
import { afterLastBreak, endingOf } from "../text/line-breaks.js";
import type { NulFilter } from "../text/nul-filter.js";
import { tuning } from "../tuning.js";
import type { LogFile } from "./log-file.js";
import { matchesBookmark } from "./rotated-files.js";
import type { Bookmark } from "./tail-position.js";

/** How much is read at a time. A batch takes whole steps, so they are small enough to fit a small budget. */
const stepBytes = tuning.splitBytes / 4;

/** One generation of a log: the live file or a rotated one. It is held open, so a rename or deletion loses no lines. */
export class FollowedFile {
  /** After the last whole line. */
  bookmark: Bookmark;
  /** After the last byte read, which may be in the middle of a line. */
  head: Bookmark;
  /** Set for the copy of a truncated log. Nothing writes to it, and its last line goes on in the next file. */
  isCopy = false;
  /** When the file last grew or lost its name. */
  activeAt = Date.now();
  /** Whether the unfinished line began in the previous file, so that a bookmark in this file cannot describe it. */
  holdsInheritedLine = false;
  private lines: NulFilter;

  constructor(
    private file: LogFile,
    private readonly cleaner: LineCleaner,
    from?: Bookmark,
  ) {
    const offset = from?.offset ?? 0;
    const { identity, modified } = file.facts();
    this.head = from ? { ...from, identity } : { identity, offset, fingerprint: file.fingerprint(0, 0), modified };
    this.bookmark = this.head;
    this.lines = cleaner.fileAssembler(endingOf(file.read(Math.max(0, offset - 1), offset), "bytes"));
  }

  get unreadBytes(): number {
    return Math.max(0, this.file.facts().size - this.head.offset);
  }

  get hasBytes(): boolean {
    return this.file.facts().size > 0;
  }

  get pendingBytes(): number {
    return this.lines.pendingBytes;
  }

  get modified(): number {
    return this.file.facts().modified;
  }

  get isIntact(): boolean {
    return matchesBookmark(this.file, this.head);
  }

  /** Whether this file starts with all that `other` holds, as it does between a copy and the truncation. */
  contains(other: LogFile): boolean {
    const { size } = other.facts();
    return this.file.fingerprint(0, size) === other.fingerprint(0, size);
  }

  /** Reads on, and gives the lines that this completes. Gives `undefined` at the end, or after a truncation. */
  step(): Buffer | undefined {
    const { size, modified } = this.file.facts();
    const start = this.head.offset;
    const bytes = this.file.read(start, Math.min(size, start + stepBytes));
    if (bytes.length === 0) return undefined;
    if (start === 0) refuseUtf16(bytes, this.file.path);
    const markAt = (offset: number): Bookmark => {
      return { identity: this.head.identity, offset, fingerprint: this.file.fingerprint(0, offset), modified };
    };
    const lineEnd = afterLastBreak(bytes, "bytes");
    const head = markAt(start + bytes.length);
    const afterLine = lineEnd > 0 ? markAt(start + lineEnd) : undefined;
    // This check comes last, so that it catches a truncation during any of the reads above.
    if (!this.isIntact || this.file.facts().size < head.offset) return undefined;

    const whole = this.lines.push(bytes);
    const lines = this.cleaner.clean(this.bookmark.offset === 0 ? withoutMark(whole) : whole);
    // A run of NULs ends a line too.
    const { droppedUpTo } = this.lines;
    const bookmark = droppedUpTo > lineEnd ? markAt(start + droppedUpTo) : afterLine;
    this.head = head;
    this.bookmark = bookmark ?? this.bookmark;
    this.holdsInheritedLine &&= bookmark === undefined;
    this.activeAt = Date.now();
    return lines;
  }

  /** Reads on in a copy of what this file held. */
  moveTo(copy: LogFile): void {
    this.file.close();
    this.file = copy;
    const { identity } = copy.facts();
    this.head = { ...this.head, identity };
    this.bookmark = { ...this.bookmark, identity };
  }

  /** Records that the file is still empty at a later time. */
  touch(modified: number): void {
    this.bookmark = this.head = { ...this.head, modified };
  }

  /** Closes the file, and leaves its unfinished line for `next` to complete. */
  handOver(next: FollowedFile): void {
    next.lines = this.lines;
    next.holdsInheritedLine = this.lines.pendingBytes > 0;
    this.lines.expectHole();
    this.close();
  }

  /** Closes the file, and gives its last line if that has no break. */
  finish(): Buffer {
    this.close();
    const rest = this.bookmark.offset === 0 ? withoutMark(this.lines.flush()) : this.lines.flush();
    return rest.length === 0 ? rest : this.cleaner.clean(withBreak(rest));
  }

  close(): void {
    this.file.close();
  }
}

function withBreak(line: Buffer): Buffer {
  return line.at(-1) === 0x0a ? line : Buffer.concat([line, Buffer.from("\n")]);
}

function refuseUtf16(start: Buffer, path: string): void {
  if ((detectEncoding(start, path)?.name ?? "utf-8") === "utf-8") return;
  throw new MillraceError("input", `${path} is in UTF-16, and tailFile reads UTF-8. Read it with textFileStream.`);
}
