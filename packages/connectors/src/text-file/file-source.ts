import { MillraceError, type RecognizingSource, type Source } from "@millrace/shared";
import { pathAddress } from "../files/path-address.js";
import { encodingNamed } from "../text/encoding.js";
import { tuning } from "../tuning.js";
import { encodingOf } from "./file-format.js";
import { FilePlanner, type FileSettings } from "./file-planner.js";
import { FlawReporter } from "./flaw-reporter.js";
import { GzipReader } from "./gzip-reader.js";
import { PieceLocator } from "./piece-locator.js";
import { PlainReader } from "./plain-reader.js";
import { recognizesFiles } from "./recognize-files.js";
import type { RecordFormat } from "./record-format.js";
import type { TextFilePosition, TextFileSplit } from "./stored-forms.js";

export interface TextFileOptions {
  /** The encoding of files that have no byte-order mark, such as `windows-1252`. The default is UTF-8. */
  readonly encoding?: string;
  /** Passes over what the files hold when the job first starts. A restart misses nothing. The default is false. */
  readonly newFilesOnly?: boolean;
  /** How long a file must stay unchanged before a last line without a break is taken. The default is 5 seconds. */
  readonly settleMs?: number;
}

/** Every record of every file in a folder, a glob or a single file, once. */
export function fileSource<T>(
  format: RecordFormat<T>,
  path: string,
  options: TextFileOptions,
  hasMaxRate: boolean,
): Source<T> {
  const settings = { ...settingsOf(format.kind, path, options), hasMaxRate, table: format.table };
  const locator = new PieceLocator();
  const plain = new PlainReader(format, locator);
  const gzip = new GzipReader(format, settings.encoding);
  const source: Source<T, TextFileSplit, TextFilePosition> & RecognizingSource<TextFilePosition> = {
    kind: format.kind,
    address: pathAddress(path),
    recognizes: (positions, directory) => recognizesFiles(path, positions, directory),
    open: (context) => new FilePlanner(settings, context),
    async *read(split, context) {
      const flaws = new FlawReporter(context);
      for (const piece of split) {
        if (piece.format !== "gzip") {
          yield* plain.read(piece, encodingOf(piece.format, settings.encoding), flaws);
        } else {
          const file = locator.open(piece);
          try {
            yield* gzip.read(file, piece, flaws);
          } finally {
            file.close();
          }
        }
      }
    },
    close() {
      gzip.close();
      locator.close();
    },
  };
  return source;
}

function settingsOf(kind: string, path: string, options: TextFileOptions): Omit<FileSettings, "hasMaxRate" | "table"> {
  const wrong = (problem: string): MillraceError => new MillraceError("usage", `${kind} ${problem}.`);
  if (typeof path !== "string" || path === "") throw wrong(`needs the path of a folder, a file or a glob`);
  if (/^[a-z][a-z0-9]+:\/\//i.test(path))
    throw wrong(`takes a path, not the URL ${path}. Mount the storage as a folder`);
  if (typeof options !== "object" || options === null) throw wrong(`takes its options as an object`);
  const { encoding, newFilesOnly = false, settleMs = tuning.settleMs, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown) throw wrong(`has no option "${unknown}". Its options are encoding, newFilesOnly and settleMs`);
  if (typeof newFilesOnly !== "boolean") throw wrong(`needs true or false as its newFilesOnly option`);
  if (typeof settleMs !== "number" || !(settleMs >= 0)) throw wrong(`needs 0 or more as its settleMs option`);
  return {
    path,
    encoding: encoding === undefined ? undefined : encodingNamed(kind, encoding),
    newFilesOnly,
    settleMs,
  };
}
