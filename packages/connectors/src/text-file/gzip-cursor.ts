import type { OpenFile } from "../files/open-file.js";
import { detectionBytes } from "../text/detect-encoding.js";
import type { Encoding } from "../text/encoding.js";
import { LineAssembler } from "../text/line-assembler.js";
import { damagedGzip, lineTooLong } from "./file-errors.js";
import { encodingOf, textFormatOf } from "./file-format.js";
import { Inflater } from "./inflater.js";

/** Deflate expands about 1,000 times at most, so a step holds at most 32 MiB of text. */
const stepBytes = 32 * 1024;

/** An offset in a gzip file, with the inflater's state and the unfinished line that are needed to read on from it. */
export class GzipCursor {
  offset = 0;
  private readonly inflater = new Inflater();
  private readonly lines: LineAssembler;

  private constructor(
    private readonly path: string,
    readonly encoding: Encoding,
    private markBytes: number,
    /**
     * Whether the encoding was detected from so little text that it may turn out differently once the file has grown.
     */
    readonly isProvisional: boolean,
  ) {
    this.lines = new LineAssembler(encoding.layout, () => {
      throw lineTooLong(path, `near compressed byte ${this.offset}`);
    });
  }

  static async open(file: OpenFile, option: Encoding | undefined): Promise<GzipCursor> {
    const start = await textStart(file);
    const { format, markBytes } = textFormatOf(start, file.path, option);
    return new GzipCursor(file.path, encodingOf(format, option), markBytes, start.length < detectionBytes);
  }

  get pendingBytes(): number {
    return this.lines.pendingBytes;
  }

  /** Moves to `end`, giving the lines that the bytes on the way complete. */
  async *advance(file: OpenFile, end: number): AsyncGenerator<Buffer> {
    while (this.offset < end) {
      const next = Math.min(end, this.offset + stepBytes);
      const texts = await inflate(this.inflater, file, this.offset, next);
      this.offset = next;
      for (const text of texts) {
        const mark = Math.min(this.markBytes, text.length);
        this.markBytes -= mark;
        yield this.lines.push(text.subarray(mark));
      }
    }
  }

  /** Gives the line that has no break yet. */
  flush(): Buffer {
    return this.lines.flush();
  }

  /** Gives an error unless the gzip stream is complete at this offset. The cursor cannot move afterwards. */
  end(): Promise<Error | undefined> {
    return this.inflater.end().then(
      () => undefined,
      (error: unknown) => damagedGzip(this.path, error),
    );
  }

  /** Moves to `end`, passing over the lines on the way. */
  async skipTo(file: OpenFile, end: number): Promise<void> {
    for await (const _ of this.advance(file, end));
  }

  close(): void {
    this.inflater.close();
  }
}

function inflate(inflater: Inflater, file: OpenFile, start: number, end: number): Promise<Buffer[]> {
  return inflater.push(file.read(start, end)).catch((error: unknown) => {
    throw damagedGzip(file.path, error);
  });
}

/** Enough of the text to show its encoding, wherever the first piece ends. */
async function textStart(file: OpenFile): Promise<Buffer> {
  const inflater = new Inflater();
  const { size } = file.facts();
  let text = Buffer.alloc(0);
  try {
    for (let at = 0; at < size && text.length < detectionBytes; at += detectionBytes) {
      text = Buffer.concat([text, ...(await inflate(inflater, file, at, Math.min(size, at + detectionBytes)))]);
    }
    return text;
  } finally {
    inflater.close();
  }
}
