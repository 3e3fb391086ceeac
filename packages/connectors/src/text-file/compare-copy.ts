// Compares a file's text with a log that it is named after, to tell how much of it has been counted already.
import { birthOf } from "../files/file-facts.js";
import { edgeBytes } from "../files/fingerprint.js";
import type { OpenFile } from "../files/open-file.js";
import { tuning } from "../tuning.js";
import type { FileText } from "./file-text.js";
import { startOf, type FilePosition } from "./stored-forms.js";

/** A file that may be a copy of a log, or its compressed form. */
export interface Candidate {
  readonly path: string;
  readonly text: FileText;
  /** Whether it has been unchanged for long enough to take it as complete. */
  readonly settled: boolean;
}

export type Continuation =
  /** The file starts with all that was read of the log, and goes on from `position`. */
  | { readonly kind: "continues"; readonly position: FilePosition }
  /** The log was read past the end of this copy, between the copy and the truncation. */
  | { readonly kind: "shortCopy"; readonly position: FilePosition }
  /** The file is still being written, and is too short to tell. */
  | { readonly kind: "undecided" }
  | { readonly kind: "differs" };

/** Compares with the position of a plain log that is gone or was truncated, so only its fingerprints are left. */
export async function compareWithPosition(candidate: Candidate, log: FilePosition): Promise<Continuation> {
  const { text, settled } = candidate;
  const firstLine = await text.firstLine();
  if (firstLine !== undefined && log.firstLine !== undefined && firstLine !== log.firstLine) return { kind: "differs" };
  if ((await text.length(log.offset)) === log.offset) {
    if ((await text.fingerprint(0, log.offset)) !== log.fingerprint) return { kind: "differs" };
    return { kind: "continues", position: await positionAfter(candidate, log) };
  }
  const startsAlike = firstLine !== undefined && firstLine === log.firstLine;
  if (!(await text.isWhole())) {
    if (!settled) return { kind: "undecided" };
    return startsAlike ? { kind: "continues", position: await positionAfter(candidate, log) } : { kind: "differs" };
  }
  // A later generation with the same header line is newer than the log's last write. A short copy is not.
  const age = log.modified - text.file.facts().modified;
  if (log.truncated && startsAlike && age >= 0 && age < tuning.rotationMs) {
    return { kind: "shortCopy", position: await countedPosition(candidate, log) };
  }
  return { kind: settled || log.truncated || text.isGzip ? "differs" : "undecided" };
}

/** Whether a file is young enough to be a copy of a log. A generation that was renamed is older than the live log. */
export function isYoungerThan(copy: FilePosition, log: FilePosition): boolean {
  const written = Math.min(copy.modified, birthOf(copy) || Infinity);
  // File times are coarse. If the log has been read and the other file has not, the log came first.
  return log.offset > 0 ? written >= birthOf(log) : written > birthOf(log);
}

/** Compares with a plain log that is still there. Gives the length of the candidate's text if the log starts with it. */
export async function compareWithFile(
  { text, settled }: Candidate,
  file: OpenFile,
  log: FilePosition,
): Promise<number | "undecided" | "differs"> {
  const head = await text.read(0, edgeBytes);
  if (!head.equals(file.read(0, head.length))) return "differs";
  const { size } = file.facts();
  // Inflating a large file is slow, so that waits until the answer will last and can be acted on.
  const isEarly = !settled || size - log.offset > tuning.receiverBytes;
  if (text.isGzip && text.fileBytes > tuning.splitBytes && isEarly) return "undecided";
  const length = await text.length(size + 1);
  return length <= size && (await text.fingerprint(0, length)) === file.fingerprint(0, length) ? length : "differs";
}

/** The position of a copy all of whose text is counted through `log`. */
export async function countedPosition({ path, text }: Candidate, log: FilePosition): Promise<FilePosition> {
  const offset = text.fileBytes;
  const form = text.isGzip ? ({ format: "gzip", closedAt: offset } as const) : { format: log.format };
  return { ...positionAt(path, text, offset), ...form, firstLine: await text.firstLine(), copy: true };
}

/** The position in the candidate that follows what was read of `log`. */
async function positionAfter({ path, text }: Candidate, log: FilePosition): Promise<FilePosition> {
  const { format, skipLine, firstLine } = log;
  if (!text.isGzip) return { ...positionAt(path, text, log.offset), format, skipLine, firstLine };
  const isAllRead = (await text.length(log.offset + 1)) === log.offset && (await text.isWhole());
  const offset = isAllRead ? text.fileBytes : text.compressedOffsetBefore(log.offset);
  const closedAt = isAllRead ? offset : undefined;
  return { ...positionAt(path, text, offset), format: "gzip", closedAt, skipText: log.offset, skipLine };
}

function positionAt(path: string, { file, fileBytes }: FileText, offset: number): FilePosition {
  return { ...startOf(path, { ...file.facts(), size: fileBytes }), offset, fingerprint: file.fingerprint(0, offset) };
}
