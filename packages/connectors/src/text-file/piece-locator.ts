import { basename, dirname, join } from "node:path";
import { factsOf, identityOf, linkTargetOf, statIfReadable, statIfPresent } from "../files/file-facts.js";
import { edgesOf, fingerprintOf } from "../files/fingerprint.js";
import { filesNear } from "../files/nearby-files.js";
import { OpenFile } from "../files/open-file.js";
import { nameChange } from "../files/rotated-names.js";
import { tuning } from "../tuning.js";
import { changedFile, invisibleFile } from "./file-errors.js";
import { FileText } from "./file-text.js";
import type { Piece } from "./stored-forms.js";

export interface PieceBytes {
  /** Where the bytes were found. */
  readonly path: string;
  /** Fewer than planned only if the log was truncated, and its copy ends before the piece does. */
  readonly bytes: Buffer;
}

/** Finds a piece's bytes, also if their file was renamed, archived, copied or compressed after the plan was made. */
export class PieceLocator {
  /** Paths by identity from the last search, because files tend to be renamed many at a time. */
  private renamed = new Map<string, string>();
  /** The rotated file that held the last piece. It stays open, so that a gzip file is inflated once for all pieces. */
  private rotated: FileText | undefined;

  /** Opens the file of a gzip piece. */
  open(piece: Piece): OpenFile {
    const file = this.openRenamed(piece);
    if (file === undefined) throw notFound(piece);
    return file;
  }

  /** Reads a piece of plain text, into `buffer` if that is given. */
  async read(piece: Piece, buffer?: Buffer): Promise<PieceBytes> {
    const found =
      readFrom(OpenFile.open(piece.path), piece, buffer) ??
      (await this.readLastRotated(piece)) ??
      readFrom(this.openRenamed(piece), piece, buffer) ??
      // A rotation may be under way, and move the file between a listing and its opening. So this searches twice.
      (await this.readRotated(piece)) ??
      (await this.readRotated(piece)) ??
      (await readShortCopy(piece));
    if (found === undefined) throw notFound(piece);
    return found;
  }

  /** Opens the file in which `read` found a piece. */
  openText(piece: Piece, { path }: Pick<PieceBytes, "path">): FileText {
    const file = OpenFile.open(path) ?? this.openRenamed(piece);
    if (file === undefined) throw notFound(piece);
    return new FileText(file);
  }

  async finds(piece: Piece): Promise<boolean> {
    try {
      if (piece.format === "gzip") this.open(piece).close();
      else if (piece.problem === undefined) await this.read(piece);
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    this.rotated?.close();
    this.rotated = undefined;
  }

  private openRenamed(piece: Piece): OpenFile | undefined {
    const file = openHolding(piece, piece.path) ?? openHolding(piece, this.renamed.get(piece.identity));
    if (file) return file;
    this.renamed = new Map();
    for (const { folder, name } of namesOf(piece).flatMap((path) => [...filesNear(dirname(path))])) {
      const stats = statIfReadable(join(folder, name));
      if (stats?.isFile()) this.renamed.set(identityOf(stats), join(folder, name));
    }
    return openHolding(piece, this.renamed.get(piece.identity));
  }

  private async readLastRotated(piece: Piece): Promise<PieceBytes | undefined> {
    const text = this.rotated;
    this.rotated = undefined;
    return text && this.readText(text, piece);
  }

  private async readRotated(piece: Piece): Promise<PieceBytes | undefined> {
    for (const { path } of rotatedFilesOf(piece)) {
      const file = OpenFile.open(path);
      const found = file && (await this.readText(new FileText(file), piece));
      if (found) return found;
    }
    return undefined;
  }

  /** Keeps `text` for the next piece if it holds this one, and otherwise closes it. */
  private async readText(text: FileText, piece: Piece): Promise<PieceBytes | undefined> {
    try {
      if (piece.firstLine !== undefined && (await text.firstLine()) !== piece.firstLine) return undefined;
      const bytes = await text.read(piece.start, piece.end);
      if (!isPiece(bytes, piece)) return undefined;
      this.close();
      if (text.isGzip) this.rotated = text;
      return { path: text.file.path, bytes };
    } finally {
      if (this.rotated !== text) text.close();
    }
  }
}

export function holdsPiece(file: OpenFile, { format, start, end, fingerprint }: Piece): boolean {
  return file.fingerprint(format === "gzip" ? 0 : start, end) === fingerprint;
}

function isPiece(bytes: Buffer, { start, end, fingerprint }: Piece): boolean {
  const edges = edgesOf(0, end - start).map((edge) => bytes.subarray(...edge));
  return bytes.length === end - start && fingerprintOf(edges) === fingerprint;
}

function openHolding(piece: Piece, path: string | undefined): OpenFile | undefined {
  return path === undefined ? undefined : OpenFile.openIf(path, (file) => holdsPiece(file, piece));
}

function readFrom(file: OpenFile | undefined, piece: Piece, buffer: Buffer | undefined): PieceBytes | undefined {
  try {
    const bytes = file?.read(piece.start, piece.end, buffer);
    return file && bytes && isPiece(bytes, piece) ? { path: file.path, bytes } : undefined;
  } finally {
    file?.close();
  }
}

/**
 * A batch can be planned in the moment between logrotate's copy and its truncation, with bytes that the copy lacks.
 * Nobody can bring those back, so failing the job would not help. This reads as much of the piece as the copy has.
 */
async function readShortCopy(piece: Piece): Promise<PieceBytes | undefined> {
  const stats = statIfPresent(piece.path);
  if (piece.firstLine === undefined || stats === undefined || identityOf(stats) !== piece.identity) return undefined;
  for (const { path, modified } of rotatedFilesOf(piece)) {
    const file = Math.abs(modified - (piece.modified ?? 0)) < tuning.rotationMs ? OpenFile.open(path) : undefined;
    if (file === undefined) continue;
    const text = new FileText(file);
    try {
      if ((await text.firstLine()) !== piece.firstLine) continue;
      const bytes = await text.read(piece.start, piece.end);
      if (bytes.length < piece.end - piece.start && (await text.isWhole())) return { path, bytes };
    } finally {
      text.close();
    }
  }
  return undefined;
}

/** The files that the piece's file may have been copied or compressed to, newest first. */
function rotatedFilesOf(piece: Piece): { readonly path: string; readonly modified: number }[] {
  const files = namesOf(piece).flatMap((log) =>
    [...filesNear(dirname(log))].flatMap(({ folder, name }) => {
      const stats = nameChange(basename(log), name) && statIfReadable(join(folder, name));
      return stats?.isFile() ? { path: join(folder, name), modified: factsOf(stats).modified } : [];
    }),
  );
  return files.sort((a, b) => b.modified - a.modified);
}

function namesOf({ path }: Piece): string[] {
  const target = linkTargetOf(path);
  return target === undefined ? [path] : [path, target];
}

function notFound(piece: Piece): Error {
  return statIfPresent(piece.path) ? changedFile(piece) : invisibleFile(piece);
}
