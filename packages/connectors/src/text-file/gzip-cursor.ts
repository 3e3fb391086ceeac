import { RowAssembler } from "../csv/row-assembler.js";
import type { OpenFile } from "../files/open-file.js";
import { detectionBytes } from "../text/detect-encoding.js";
import { unitBytes, type Encoding } from "../text/encoding.js";
import { LineAssembler } from "../text/line-assembler.js";
import { countBreaks, endingOf } from "../text/line-breaks.js";
import { NulFilter } from "../text/nul-filter.js";
import { afterNuls } from "../text/nul-runs.js";
import { encodingOf, textFormatOf } from "./file-format.js";
import { GzipSteps } from "./gzip-steps.js";
import type { Piece } from "./stored-forms.js";

/** What a cursor meets on its way. */
export type GzipEvent =
  | { readonly kind: "lines"; readonly bytes: Buffer }
  | { readonly kind: "nuls"; readonly count: number }
  | { readonly kind: "longLine" }
  | { readonly kind: "damage"; readonly cause: unknown };

/** An offset in a gzip file, with the inflater's state and the unfinished line that are needed to read on from it. */
export class GzipCursor {
  /** How many lines lie before the cursor. Whoever takes events from `advance` adds their lines. */
  lineCount = 0;
  private readonly steps = new GzipSteps();
  private readonly assembler: LineAssembler;
  private readonly lines: NulFilter;
  private rows: RowAssembler | undefined;
  private readonly events: GzipEvent[] = [];
  /** How much text is still to be passed over: a byte-order mark, or what was counted before the log was compressed. */
  private bytesToSkip: number;
  private lastSkipped: Buffer = Buffer.alloc(0);

  private constructor(
    readonly encoding: Encoding,
    private readonly markBytes: number,
    private readonly start: Pick<Piece, "skipText" | "skipLine">,
    /** Whether the encoding was detected from so little text that it may turn out differently once the file has grown. */
    readonly isProvisional: boolean,
  ) {
    this.bytesToSkip = Math.max(markBytes, start.skipText ?? 0);
    this.assembler = new LineAssembler(encoding.layout, () => {
      this.assembler.dropLine();
      this.events.push({ kind: "longLine" });
    });
    this.lines = new NulFilter(this.assembler, encoding.layout, (count) => this.events.push({ kind: "nuls", count }));
  }

  static async open(file: OpenFile, piece: Piece, option: Encoding | undefined): Promise<GzipCursor> {
    const start = await textStart(file);
    const { format, markBytes } = textFormatOf(start, file.path, option);
    return new GzipCursor(encodingOf(format, option), markBytes, piece, start.length < detectionBytes);
  }

  get offset(): number {
    return this.steps.offset;
  }

  get pendingBytes(): number {
    return this.lines.pendingBytes + (this.rows?.heldBytes ?? 0);
  }

  get isDamaged(): boolean {
    return this.steps.damage !== undefined;
  }

  /** For CSV: makes each event's lines end where a row does. Call it before the cursor moves. */
  keepRowsWhole(delimiter: string): void {
    const rows = (this.rows ??= new RowAssembler(this.encoding.layout, delimiter));
    rows.delimiter = delimiter;
    this.assembler.onLateLf = (bytes) => rows.finishBreak(bytes);
  }

  /** Moves to `end`, giving the lines that the bytes on the way complete. */
  async *advance(file: OpenFile, end: number): AsyncGenerator<GzipEvent> {
    while (this.offset < end) {
      const wasDamaged = this.isDamaged;
      for (const text of await this.steps.step(file, end)) {
        const lines = this.lines.push(this.withoutSkipped(text));
        yield* this.events.splice(0);
        for (const bytes of this.rows?.push(lines) ?? [lines]) yield { kind: "lines", bytes };
      }
      if (this.isDamaged && !wasDamaged) yield { kind: "damage", cause: this.steps.damage };
    }
  }

  /** Moves to `end`, passing over the lines on the way. */
  async skipTo(file: OpenFile, end: number): Promise<void> {
    for await (const event of this.advance(file, end)) {
      if (event.kind === "lines") this.lineCount += countBreaks(event.bytes, this.encoding.layout);
      if (event.kind === "longLine") this.lineCount++;
    }
  }

  /** Gives the line that has no break yet. */
  flush(): GzipEvent[] {
    const lines = this.lines.flush();
    const blocks = this.rows?.flush(lines) ?? [lines];
    return [...this.events.splice(0), ...blocks.map((bytes) => ({ kind: "lines", bytes }) as const)];
  }

  /** Gives zlib's error unless the gzip stream is complete at this offset. The cursor cannot move afterwards. */
  end(): Promise<unknown> {
    return this.steps.end();
  }

  close(): void {
    this.steps.close();
  }

  private withoutSkipped(text: Buffer): Buffer {
    if (this.bytesToSkip === 0) return text;
    const { layout } = this.encoding;
    const skipped = text.subarray(0, this.bytesToSkip);
    this.bytesToSkip -= skipped.length;
    // With the unit before it, so that a CRLF across two buffers counts once.
    const joined = Buffer.concat([this.lastSkipped, skipped]);
    this.lineCount += countBreaks(joined, layout) - countBreaks(this.lastSkipped, layout);
    this.lastSkipped = joined.subarray(-unitBytes(layout) - (joined.length % unitBytes(layout)));

    if (this.bytesToSkip === 0 && (this.start.skipText ?? 0) > this.markBytes) {
      // The assembler has to know how the skipped text ended, to tell what a break that comes next means.
      if (this.start.skipLine) this.assembler.dropLine();
      else if (endingOf(this.lastSkipped, layout) === "text") this.assembler.interrupt();
      else this.assembler.push(this.lastSkipped);
    }
    return text.subarray(skipped.length);
  }
}

/** Enough of the text to show its encoding, wherever the first piece ends. */
async function textStart(file: OpenFile): Promise<Buffer> {
  const steps = new GzipSteps();
  const { size } = file.facts();
  let text: Buffer = Buffer.alloc(0);
  try {
    while (steps.offset < size && text.length < detectionBytes) {
      text = Buffer.concat([text, ...(await steps.step(file, Math.min(size, steps.offset + detectionBytes)))]);
      // Of a leading run of NULs, only enough is kept to show that it is there.
      text = text.subarray(Math.max(0, afterNuls(text, "utf-16le") - 4));
    }
    return text;
  } finally {
    steps.close();
  }
}
