import { formatBytes, limits, messageOf, MillraceError, preview } from "@millrace/shared";
import { previewOf } from "../text/decode-lines.js";
import type { Encoding } from "../text/encoding.js";
import type { Piece } from "./stored-forms.js";

export function invalidBytes(path: string, lineNumber: number, line: Buffer, encoding: Encoding): MillraceError {
  return new MillraceError(
    "input",
    `Line ${lineNumber} of ${path} is not valid ${encoding.name}: ${previewOf(line)}. If the file is text in another ` +
      `encoding, name it in the encoding option, as in { encoding: "windows-1252" }. ` +
      `Otherwise repair the file or move it away.`,
  );
}

/** `problem` is such as "is not JSON". A job that `skips` such records needs no advice. */
export function badRecord(path: string, line: number, text: string, problem: string, skips: boolean): MillraceError {
  const cure = skips ? "" : ` Repair the line, or set onRecordError: "skip" on the job to pass over such records.`;
  return new MillraceError("input", `Line ${line} of ${path} ${problem}: ${preview(text)}.${cure}`);
}

export function lineTooLong(path: string, where: string): MillraceError {
  return new MillraceError(
    "input",
    `${path} has a line longer than the limit of ${formatBytes(limits.lineBytes)}, ${where}. ` +
      `Break the line up, or move the file away if it is not text.`,
  );
}

export function damagedGzip(path: string, cause: unknown): MillraceError {
  return new MillraceError(
    "input",
    `${path} is a truncated or damaged gzip file (${messageOf(cause)}). Put the whole file there, or move it away. ` +
      `Give a slow copy a name that ends in .tmp until it is complete.`,
    { cause },
  );
}

export function changedFile({ path, start, end }: Piece): MillraceError {
  return new MillraceError(
    "input",
    `${path} changed after its bytes ${start} to ${end} were planned into a batch, so the batch cannot read them. ` +
      `Put the earlier content back. Only append to watched files, or use tailFile for a log that gets truncated.`,
  );
}

export function invisibleFile({ path }: Piece): MillraceError {
  return new MillraceError(
    "input",
    `The driver planned ${path} into a batch, but this executor cannot find it. If it was deleted, put it back. ` +
      `Otherwise mount the folder at the same path on the driver and on every executor.`,
  );
}
