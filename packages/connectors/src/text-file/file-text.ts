import { edgeBytes, edgesOf, fingerprintOf, firstLineBytes, firstLineOf } from "../files/fingerprint.js";
import type { OpenFile } from "../files/open-file.js";
import { isGzip } from "./file-format.js";
import { GzipSteps } from "./gzip-steps.js";

/**
 * The text of a plain or a gzip file by offset, so that a log can be compared with its compressed form. For gzip, reads
 * should come in ascending order: a step back of more than 2 KiB inflates the file again from its start.
 */
export class FileText {
  readonly isGzip: boolean;
  private steps: GzipSteps | undefined;
  /** The latest text that was inflated, and its offset. */
  private kept: Buffer[] = [];
  private keptFrom = 0;
  private inflatedBytes = 0;
  /** For each step, the compressed offset and the text offset at which it started. */
  private stepStarts: (readonly [compressed: number, text: number])[] = [];
  private head: Buffer | undefined;

  /** Takes over the file, and closes it in `close`. Bytes on disk past `fileBytes` are ignored. */
  constructor(
    readonly file: OpenFile,
    readonly fileBytes = file.facts().size,
  ) {
    this.isGzip = isGzip(file.read(0, 2));
  }

  /** The text from `start` to `end`, or less if it ends before. */
  async read(start: number, end: number): Promise<Buffer> {
    if (!this.isGzip) return this.file.read(start, Math.min(end, this.fileBytes));
    if (this.head && end <= edgeBytes) return this.head.subarray(start, end);
    await this.inflate(start, end);
    const from = Math.min(start, this.inflatedBytes) - this.keptFrom;
    const text = Buffer.concat(this.kept, Math.min(end, this.inflatedBytes) - this.keptFrom).subarray(from);
    if (start === 0 && end >= edgeBytes) this.head = Buffer.from(text.subarray(0, edgeBytes));
    return text;
  }

  async fingerprint(start: number, end: number): Promise<string> {
    const parts: Buffer[] = [];
    for (const edge of edgesOf(start, end)) parts.push(await this.read(...edge));
    return fingerprintOf(parts);
  }

  async firstLine(): Promise<string | undefined> {
    return firstLineOf((await this.read(0, edgeBytes)).subarray(0, firstLineBytes));
  }

  /** The length of the text, or `most` if it is longer. */
  async length(most = Infinity): Promise<number> {
    if (!this.isGzip) return Math.min(most, this.fileBytes);
    if (this.inflatedBytes < most) await this.inflate(most, most);
    return Math.min(most, this.inflatedBytes);
  }

  /** Whether the file is not a gzip file that is cut short or damaged. This inflates all of it. */
  async isWhole(): Promise<boolean> {
    await this.length();
    return (await this.steps?.end()) === undefined;
  }

  /** A compressed offset whose text ends no later than `textOffset`, as close to it as the reads so far have shown. */
  compressedOffsetBefore(textOffset: number): number {
    return this.stepStarts.findLast(([, text]) => text <= textOffset)?.[0] ?? 0;
  }

  /** Like `close`, but leaves the file open. */
  release(): void {
    this.steps?.close();
  }

  close(): void {
    this.release();
    this.file.close();
  }

  private async inflate(start: number, end: number): Promise<void> {
    if (this.steps === undefined || start < this.keptFrom) {
      this.steps?.close();
      this.steps = new GzipSteps();
      [this.kept, this.keptFrom, this.inflatedBytes, this.stepStarts] = [[], 0, 0, []];
    }
    for (;;) {
      const needed = Math.min(start, this.inflatedBytes) - 2 * edgeBytes;
      while (this.kept[0] && this.keptFrom + this.kept[0].length <= needed) this.keptFrom += this.kept.shift()!.length;
      if (this.inflatedBytes >= end || this.steps.offset >= this.fileBytes) return;
      this.stepStarts.push([this.steps.offset, this.inflatedBytes]);
      for (const text of await this.steps.step(this.file, this.fileBytes)) {
        this.kept.push(text);
        this.inflatedBytes += text.length;
      }
    }
  }
}
