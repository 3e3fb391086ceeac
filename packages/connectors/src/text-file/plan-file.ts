import { join } from "node:path";
import { isKind } from "@millrace/shared";
import { firstLineBytes, firstLineOf } from "../files/fingerprint.js";
import { OpenFile } from "../files/open-file.js";
import { markBytesOf } from "../text/detect-encoding.js";
import { unitBytes, type Encoding } from "../text/encoding.js";
import { endingOf } from "../text/line-breaks.js";
import { cutGzip } from "./cut-gzip.js";
import { cutText } from "./cut-text.js";
import { problemPiece, type Cut, type CutRequest } from "./cut.js";
import { encodingOf, formatOf, type FileFormat } from "./file-format.js";
import { sameFacts, type WatchedFile } from "./file-watch.js";
import { isUnread, startOf, type FilePosition } from "./stored-forms.js";

export interface FileRequest extends Omit<CutRequest, "file" | "from"> {
  readonly root: string;
  readonly listed: WatchedFile;
  readonly before: FilePosition;
  readonly encoding: Encoding | undefined;
}

export interface FilePlan extends Omit<Cut, "to"> {
  readonly position: FilePosition;
}

/** Chooses one file's share of a batch. Gives `undefined` if the file was replaced or truncated since the listing. */
export function planFile(request: FileRequest): FilePlan | undefined {
  const { listed, before } = request;
  return withListedFile(request.root, listed, (file) => {
    const facts = file.facts();
    const from = { ...before, ...facts, copy: undefined };
    const settled = request.settled && sameFacts(facts, listed.facts);
    const { to, ...cut } = cutFile({ ...request, file, from, settled }, request.encoding);
    const position = { ...from, ...to, fingerprint: file.fingerprint(0, to.offset) };

    // These checks come last, so that they catch a truncation during any of the reads above.
    if (file.facts().size < facts.size || file.fingerprint(0, before.offset) !== before.fingerprint) return undefined;
    return { ...cut, position };
  });
}

function cutFile(request: CutRequest, option: Encoding | undefined): Cut & { readonly to: Partial<FilePosition> } {
  const { file, from } = request;
  const rejected = { pieces: [], to: { offset: from.size, rejected: true }, full: false } as const;
  if (from.rejected) return rejected;
  const start = file.read(0, firstLineBytes);
  let detected: FileFormat;
  try {
    // Once part of a file has been read, its format is fixed, even if the bytes added since suggest another.
    detected = isUnread(from) ? formatOf(file, option) : { format: from.format, markBytes: markBytesOf(start) };
  } catch (error) {
    if (!request.skipsBadInput || !isKind(error, "input") || error.cause !== undefined) throw error;
    return { ...rejected, pieces: [{ piece: problemPiece(file, 0, error), bytes: 0 }] };
  }
  const { format, markBytes } = detected;
  const found = { format, firstLine: format === "gzip" ? undefined : firstLineOf(start) };
  const informed = { ...request, from: { ...from, ...found } };
  const cut = format === "gzip" ? cutGzip(informed) : cutText(informed, encodingOf(format, option), markBytes);

  const warnings = [...(cut.warnings ?? [])];
  if (isUnread(from) && cut.to.offset > 0 && format !== undefined && format !== "gzip" && markBytes === 0) {
    warnings.push(
      `${file.path} has no byte-order mark, but its zero bytes show ${format}, so it is read as that. ` +
        `Set the encoding option to say otherwise.`,
    );
  }
  return { ...cut, to: { ...cut.to, ...found }, warnings };
}

/** The position of a file whose first `size` bytes are to be passed over. */
export function skipFile(
  root: string,
  listed: WatchedFile,
  size: number,
  encoding: Encoding | undefined,
): FilePosition | undefined {
  return withListedFile(root, listed, (file): FilePosition => {
    const at = (offset: number): FilePosition => {
      return { ...startOf(listed.path, listed.facts), offset, fingerprint: file.fingerprint(0, offset) };
    };
    let detected: FileFormat;
    try {
      detected = formatOf(file, encoding);
    } catch (error) {
      if (!isKind(error, "input") || error.cause !== undefined) throw error;
      // The job was told to pass over this file, so its format does not matter.
      return { ...at(size), rejected: true };
    }
    const { format, markBytes } = detected;
    if (format === "gzip") return { ...at(size), format, closedAt: size };
    const { layout } = encodingOf(format, encoding);
    const offset = size - (size % unitBytes(layout));
    const ending = endingOf(file.read(Math.max(markBytes, offset - unitBytes(layout)), offset), layout);
    const firstLine = firstLineOf(file.read(0, firstLineBytes));
    return { ...at(offset), format, firstLine, skipLine: ending === "text" || undefined };
  });
}

function withListedFile<T>(root: string, listed: WatchedFile, use: (file: OpenFile) => T): T | undefined {
  const file = OpenFile.openIf(join(root, listed.path), (opened) => opened.facts().identity === listed.facts.identity);
  try {
    return file && use(file);
  } finally {
    file?.close();
  }
}
