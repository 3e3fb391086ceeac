// What textFileStream, jsonLines and csv put into checkpoints. Later releases must read all of it, so fields are only ever added.
import type { FileFacts } from "../files/file-facts.js";
import { fingerprintOf } from "../files/fingerprint.js";
import type { UnicodeName } from "../text/encoding.js";

const fingerprintOfNothing = fingerprintOf([]);

/** The key of the `FolderPosition`. Every other key is an opaque name for one file, and survives its renames. */
export const folderKey = "folder";

/** Present from the first commit on, which is how `newFilesOnly` tells a first start from a restart. */
export type FolderPosition = {
  readonly v: 1;
  /** The identity of the folder in which files were last seen. It tells an emptied folder from an empty mount point. */
  readonly identity: string;
};

/** How far a file has been read, and its facts as last seen. While those stay the same, the file is not opened. */
export type FilePosition = FileFacts & {
  readonly v: 1;
  /** Relative to the watched folder, with forward slashes, so that the folder may move. */
  readonly path: string;
  /** How many bytes have been read. For gzip, these are compressed bytes. */
  readonly offset: number;
  /** The fingerprint of the bytes up to `offset`. */
  readonly fingerprint: string;
  /** The format that was detected from the file's first bytes. Without it, the `encoding` option applies. */
  readonly format?: UnicodeName | "gzip";
  /** For gzip: the last offset at which the stream was taken to be complete. */
  readonly closedAt?: number;
  /** `newFilesOnly` passed over the start of the line at `offset`, so its rest is passed over too. */
  readonly skipLine?: true;
  /** The time of the first batch that did not find the file. */
  readonly missingSince?: number;
  /** The fingerprint of the first line. It recognises a copy that is too short for `fingerprint`. */
  readonly firstLine?: string;
  /** For gzip: how many bytes of its text were counted before the log was compressed. `skipLine` applies after them. */
  readonly skipText?: number;
  /** For a symbolic link: the absolute path that it led to, which is where rotations happen. */
  readonly target?: string;
  /** The source's path does not select this file. It is read because a selected log was rotated to it. */
  readonly followed?: true;
  /** The file was passed over as a copy of a log that has been read. If it grows, it is compared again. */
  readonly copy?: true;
  /** The file no longer starts with what was read. The position is kept a little longer, in case a copy shows up. */
  readonly truncated?: true;
  /** The file is in a format that is not read, and was skipped as bad input. */
  readonly rejected?: true;
};

export type TextFilePosition = FolderPosition | FilePosition;

/** A byte range of one file. */
export type Piece = {
  /** Absolute. */
  readonly path: string;
  /** Finds the file again after a rename. */
  readonly identity: string;
  /** In plain text, both ends lie between lines. In gzip, a line belongs to the piece in which its break appears. */
  readonly start: number;
  readonly end: number;
  /** The fingerprint of the bytes from `start` to `end`, or for gzip from 0 to `end`. */
  readonly fingerprint: string;
  readonly format?: UnicodeName | "gzip";
  /** For gzip: the `closedAt` of the file's position before this piece. */
  readonly closedAt?: number;
  /** For gzip: the stream must be complete at `end`, and its last line needs no break. */
  readonly closes?: true;
  /** For gzip: as in the file's position. */
  readonly skipText?: number;
  readonly skipLine?: true;
  /** For plain text: the file's `firstLine` and modification time, to recognise its copy after a truncation. */
  readonly firstLine?: string;
  readonly modified?: number;
  /** Why these bytes cannot be read. The executor only reports the piece as bad input. */
  readonly problem?: string;
  /** The problem is with the line at `start`, and not with the whole file. */
  readonly isLine?: true;
  /** For CSV: the file's size when the piece was planned. Every attempt looks for the header in those same bytes. */
  readonly size?: number;
};

/** Small files share a split, so that they do not cost a task each. */
export type TextFileSplit = readonly Piece[];

export function isFullyRead(position: FilePosition): boolean {
  return (position.format === "gzip" ? position.closedAt : position.offset) === position.size;
}

/** Whether none of the file's text has been counted. */
export function isUnread(position: FilePosition | undefined): boolean {
  return position === undefined || (position.offset === 0 && position.skipText === undefined);
}

/** The position of a file of which nothing has been read. */
export function startOf(path: string, facts: FileFacts): FilePosition {
  return { v: 1, path, ...facts, offset: 0, fingerprint: fingerprintOfNothing };
}
