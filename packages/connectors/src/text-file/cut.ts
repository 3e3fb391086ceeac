import type { TableOptions } from "../csv/table-layout.js";
import type { OpenFile } from "../files/open-file.js";
import type { FilePosition, Piece } from "./stored-forms.js";

/** A file whose unread bytes are to be cut into pieces. */
export interface CutRequest {
  readonly file: OpenFile;
  /** How far the file has been read, with its size and modification time as they are now. */
  readonly from: FilePosition;
  /** Whether the file has been unchanged for long enough to take its end as the end of a line. */
  readonly settled: boolean;
  /** What is left of the batch's budget. */
  readonly budgetBytes: number;
  /** Whether the first piece is to be taken even if it passes the budget. */
  readonly mustProgress: boolean;
  /** Whether the budget is this file's own share, in a job with event time. */
  readonly isPaced: boolean;
  /** Set for CSV. */
  readonly table: TableOptions | undefined;
  /** Whether bad input is planned, for an executor to report and skip. Otherwise it is an error here. */
  readonly skipsBadInput: boolean;
}

export interface Cut {
  readonly pieces: readonly { readonly piece: Piece; readonly bytes: number }[];
  readonly to: Pick<FilePosition, "offset" | "closedAt" | "skipLine">;
  /** Whether the batch can take no more, although the file has more. */
  readonly full: boolean;
  /** About what was dropped before the pieces. */
  readonly warnings?: readonly string[];
}

/** A piece that reads nothing, and has an executor report bad input. So that is counted with the batch, and once. */
export function problemPiece(file: OpenFile, at: number, { message }: Error): Piece {
  const { identity } = file.facts();
  return { path: file.path, identity, start: at, end: at, fingerprint: file.fingerprint(at, at), problem: message };
}
