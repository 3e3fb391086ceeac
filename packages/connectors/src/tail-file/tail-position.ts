// What tailFile puts into checkpoints. Later releases must read all of it, so fields are only ever added.

export const tailKey = "tail";

/** How far one file has been read. */
export type Bookmark = {
  readonly identity: string;
  /** Just after a line break, or 0. */
  readonly offset: number;
  /** The fingerprint of the bytes up to `offset`. It reveals a truncation, and identifies the copy made before that. */
  readonly fingerprint: string;
  /** The file's modification time as last seen. Rotated files that are newer have not been read. */
  readonly modified: number;
  /** The file is the copy of a truncated log, so its last line goes on in the next file. */
  readonly copy?: true;
};

export type TailPosition = {
  readonly v: 1;
  /** Rises with every position, so that the planner can tell which of its ranges was committed. */
  readonly sequence: number;
  /** Rotated files that may still have lines, oldest first, and then the live file. */
  readonly files: readonly Bookmark[];
};
