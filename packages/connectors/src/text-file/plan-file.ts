import { join } from "node:path";
import { OpenFile } from "../files/open-file.js";
import { unitBytes, type Encoding } from "../text/encoding.js";
import { endingOf } from "../text/line-breaks.js";
import { cutGzip } from "./cut-gzip.js";
import { cutText } from "./cut-text.js";
import type { Cut, CutRequest } from "./cut.js";
import { encodingOf, formatOf } from "./file-format.js";
import { sameFacts, type WatchedFile } from "./file-watch.js";
import type { FilePosition } from "./stored-forms.js";

export interface FileRequest extends Pick<CutRequest, "settled" | "budgetBytes" | "mustProgress"> {
  readonly root: string;
  readonly listed: WatchedFile;
  readonly before: FilePosition | undefined;
  readonly encoding: Encoding | undefined;
}

export interface FilePlan extends Pick<Cut, "pieces" | "full"> {
  readonly position: FilePosition;
  /** True when the file is read as UTF-16 though neither a mark nor the option says so. */
  readonly guessedUtf16: boolean;
}

/** Chooses one file's share of a batch. Gives `undefined` if the file was replaced or truncated since the listing. */
export function planFile(request: FileRequest): FilePlan | undefined {
  const { listed, before, encoding } = request;
  return withListedFile(request.root, listed, (file) => {
    const facts = file.facts();
    const shown = formatOf(file, encoding);
    // Once part of a file has been read, its format is fixed, even if the bytes added since suggest another.
    const format = before ? before.format : shown.format;
    const from: FilePosition = { v: 1, path: listed.path, offset: 0, fingerprint: "", ...before, ...facts, format };
    const cutRequest = { ...request, file, from, settled: request.settled && sameFacts(facts, listed.facts) };
    const { pieces, to, full } =
      format === "gzip"
        ? cutGzip(cutRequest)
        : cutText(cutRequest, encodingOf(format, encoding).layout, shown.markBytes);
    const position = { ...from, ...to, fingerprint: file.fingerprint(0, to.offset) };

    // These checks come last, so that they catch a truncation during any of the reads above.
    if (file.facts().size < facts.size) return undefined;
    if (before && file.fingerprint(0, before.offset) !== before.fingerprint) return undefined;
    const guessedUtf16 = !before && format !== undefined && format !== "gzip" && shown.markBytes === 0;
    return { pieces, position, full, guessedUtf16 };
  });
}

/** The position of a file whose first `size` bytes are to be passed over. */
export function skipFile(
  root: string,
  listed: WatchedFile,
  size: number,
  encoding: Encoding | undefined,
): FilePosition | undefined {
  return withListedFile(root, listed, (file): FilePosition => {
    const { format, markBytes } = formatOf(file, encoding);
    const at = (offset: number): FilePosition => {
      return { v: 1, path: listed.path, ...listed.facts, format, offset, fingerprint: file.fingerprint(0, offset) };
    };
    if (format === "gzip") return { ...at(size), closedAt: size };
    const { layout } = encodingOf(format, encoding);
    const offset = size - (size % unitBytes(layout));
    const ending = endingOf(file.read(Math.max(markBytes, offset - unitBytes(layout)), offset), layout);
    return { ...at(offset), skipLine: ending === "text" || undefined };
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
