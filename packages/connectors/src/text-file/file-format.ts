import type { OpenFile } from "../files/open-file.js";
import { detectEncoding, detectionBytes } from "../text/detect-encoding.js";
import { unicode, utf8, type Encoding, type UnicodeName } from "../text/encoding.js";

export interface FileFormat {
  /** Unset where the `encoding` option applies. */
  readonly format?: UnicodeName | "gzip";
  /** Where the first line starts. */
  readonly markBytes: number;
}

/** Finds the format from the file's first bytes, since its name may be misleading. */
export function formatOf(file: OpenFile, option: Encoding | undefined): FileFormat {
  const start = file.read(0, detectionBytes);
  if (start[0] === 0x1f && start[1] === 0x8b) return { format: "gzip", markBytes: 0 };
  return textFormatOf(start, file.path, option);
}

/** A byte-order mark overrules the option, so one folder can mix marked files with a code page. */
export function textFormatOf(
  start: Buffer,
  path: string,
  option: Encoding | undefined,
): { readonly format?: UnicodeName; readonly markBytes: number } {
  const detected = detectEncoding(start, path);
  if (detected === undefined || (detected.markBytes === 0 && option !== undefined)) return { markBytes: 0 };
  return { format: detected.name, markBytes: detected.markBytes };
}

export function encodingOf(format: UnicodeName | undefined, option: Encoding | undefined): Encoding {
  return format === undefined ? (option ?? utf8) : unicode[format];
}
