import type { OpenFile } from "../files/open-file.js";
import { detectEncoding, detectionBytes } from "../text/detect-encoding.js";
import { unicode, utf8, type Encoding, type Layout, type UnicodeName } from "../text/encoding.js";
import { afterNuls } from "../text/nul-runs.js";
import { tuning } from "../tuning.js";

export interface FileFormat {
  /** Unset where the `encoding` option applies. */
  readonly format?: UnicodeName | "gzip";
  /** Where the first line starts. */
  readonly markBytes: number;
}

/** Finds the format from the file's first bytes, since its name may be misleading. */
export function formatOf(file: OpenFile, option: Encoding | undefined): FileFormat {
  let start = file.read(0, detectionBytes);
  if (isGzip(start)) return { format: "gzip", markBytes: 0 };
  if (afterNuls(start, "utf-16le") > 4) {
    // Of a leading run of NULs, only enough is kept to show that it is there.
    const from = endOfNulRun(file, 0, file.facts().size, "utf-16le") - 4;
    start = file.read(from, from + detectionBytes);
  }
  return textFormatOf(start, file.path, option);
}

export function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** The offset just after the NUL characters at `start`, and at most `end`. */
export function endOfNulRun(file: OpenFile, start: number, end: number, layout: Layout): number {
  const buffer = Buffer.allocUnsafe(tuning.splitBytes);
  for (let at = start; ; at += buffer.length) {
    const count = afterNuls(file.read(at, Math.min(end, at + buffer.length), buffer), layout);
    if (count < buffer.length) return at + count;
  }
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
