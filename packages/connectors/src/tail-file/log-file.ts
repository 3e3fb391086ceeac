import { gunzipSync } from "node:zlib";
import type { FileFacts } from "../files/file-facts.js";
import { edgesOf, fingerprintOf } from "../files/fingerprint.js";
import { OpenFile } from "../files/open-file.js";
import { tuning } from "../tuning.js";

/** The text of one generation of a log, by offset. */
export type LogFile = Pick<OpenFile, "path" | "facts" | "read" | "fingerprint" | "close">;

/**
 * Opens a rotated file, plain or gzip, if it passes `test`. Gives `undefined` for a gzip file that is incomplete or too
 * large. A plain file that has been compressed since it was listed is opened under its new name.
 */
export function openRotated(path: string, test: (file: LogFile) => boolean): LogFile | undefined {
  const opened = OpenFile.open(path) ?? OpenFile.open(`${path}.gz`);
  const file = opened?.path.endsWith(".gz") ? CompressedLog.from(opened) : opened;
  let passed = false;
  try {
    passed = file !== undefined && test(file);
    return passed ? file : undefined;
  } finally {
    if (!passed) opened?.close();
  }
}

/** Generations are read one after the other, so only one text is kept, however many compressed files wait. */
let inflated: { readonly file: OpenFile; readonly text: Buffer } | undefined;

function textOf(file: OpenFile): Buffer {
  if (inflated?.file === file) return inflated.text;
  inflated = undefined;
  const compressed = file.read(0, Math.min(file.facts().size, tuning.tailInflatedBytes));
  inflated = { file, text: gunzipSync(compressed, { maxOutputLength: tuning.tailInflatedBytes }) };
  return inflated.text;
}

class CompressedLog implements LogFile {
  private constructor(
    private readonly file: OpenFile,
    private readonly size: number,
  ) {}

  static from(file: OpenFile): CompressedLog | undefined {
    try {
      return new CompressedLog(file, textOf(file).length);
    } catch {
      // The caller warns that this generation is not read.
      return undefined;
    }
  }

  get path(): string {
    return this.file.path;
  }

  facts(): FileFacts {
    return { ...this.file.facts(), size: this.size };
  }

  read(start: number, end: number): Buffer {
    // A copy, so that lines that wait for their batch do not keep the whole text in memory.
    return start >= Math.min(end, this.size) ? Buffer.alloc(0) : Buffer.from(textOf(this.file).subarray(start, end));
  }

  fingerprint(start: number, end: number): string {
    return fingerprintOf(edgesOf(start, end).map((edge) => this.read(...edge)));
  }

  close(): void {
    if (inflated?.file === this.file) inflated = undefined;
    this.file.close();
  }
}
