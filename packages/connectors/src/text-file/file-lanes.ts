// In a job with event time each file is a lane: it holds the watermark back while it has unread input, and the driver
// decides how much of it a batch reads.
import type { PacedRequest } from "@millrace/shared";
import { tuning } from "../tuning.js";
import type { BatchFile } from "./batch-file.js";
import type { Matching } from "./match-files.js";
import type { FilePosition, Piece } from "./stored-forms.js";

/**
 * A lane is named by its file's path. The driver keeps a lane's time under that name, so a file that has just taken
 * another's path goes by a different name for one batch, which makes the driver forget the earlier file's time.
 */
export function laneNames({ matches, missing, rewritten }: Matching, time: number): (file: BatchFile) => string {
  const earlier = [...matches.flatMap(({ known }) => known ?? []), ...missing, ...rewritten];
  const usedPaths = new Set(earlier.map(({ position }) => position.path));
  return ({ file: { path }, key, committed, committedKey }) =>
    usedPaths.has(path) && (committed?.path !== path || key !== committedKey)
      ? `${path} (new at ${new Date(time).toISOString()})`
      : path;
}

/** Asks the driver how much of each file a batch is to read. */
export class FileShares {
  /** For each gzip file that is partly read, how many times larger its text is. */
  private expansions = new Map<string, number>();

  /** The bytes of text to read of each file. It is `Infinity` for all that is unread, and a file with none is left out. */
  divide(
    files: readonly BatchFile[],
    laneOf: (file: BatchFile) => string,
    pace: NonNullable<PacedRequest["pace"]>,
  ): Map<BatchFile, number> {
    const unread = new Set(files.map(({ position }) => position.identity));
    this.expansions = new Map([...this.expansions].filter(([identity]) => unread.has(identity)));
    const lanes = files.map((file) => ({ lane: laneOf(file), unreadBytes: this.unreadText(file.position) }));
    const shares = pace(lanes)
      .map((bytes, at) => ({ at, bytes }))
      .filter(({ bytes }) => bytes > 0)
      // If there are too many files for one batch, the small shares wait. The file that is furthest behind has a large one.
      .sort((a, b) => b.bytes - a.bytes)
      .slice(0, tuning.filesPerBatch)
      .sort((a, b) => a.at - b.at);
    return new Map(shares.map(({ at, bytes }) => [files[at]!, bytes < lanes[at]!.unreadBytes ? bytes : Infinity]));
  }

  /** Learns from a planned piece, whose text has about `bytes`. */
  note({ format, identity, start, end }: Piece, bytes: number): void {
    if (format === "gzip" && end > start) this.expansions.set(identity, bytes / (end - start));
  }

  /** At least 1, because a gzip file whose bytes are all read may still hold a last line. */
  private unreadText({ path, identity, format, size, offset }: FilePosition): number {
    const isGzip = format === "gzip" || (offset === 0 && path.endsWith(".gz"));
    const expansion = isGzip ? (this.expansions.get(identity) ?? tuning.gzipExpansion) : 1;
    return Math.max(1, Math.ceil((size - offset) * expansion));
  }
}
