import { isUtf8 } from "node:buffer";
import { formatBytes, limits, MillraceError } from "@millrace/shared";
import { previewOf } from "../text/decode-lines.js";
import { encodingNamed, utf8, type Encoding } from "../text/encoding.js";
import { LineAssembler } from "../text/line-assembler.js";
import { eachLine, type Preceding } from "../text/line-breaks.js";
import { NulFilter } from "../text/nul-filter.js";
import { nulWarning } from "../text/nul-runs.js";

const warningsPerReport = 5;

export interface LiveTextOptions {
  /** A code page such as `windows-1252`. The default is UTF-8. */
  readonly encoding?: string;
}

export function liveEncodingOf(kind: string, { encoding }: LiveTextOptions): Encoding {
  const named = encoding === undefined ? utf8 : encodingNamed(kind, encoding);
  if (named.layout === "bytes") return named;
  throw new MillraceError("usage", `${kind} reads UTF-8 and code pages, but not UTF-16.`);
}

/**
 * Repairs the lines of a socket or a followed file before they are stored, and warns of each repair. A bad line in the
 * journal would fail every attempt at its batch, and nobody could edit it there.
 */
export class LineCleaner {
  private flawed = 0;

  constructor(
    private readonly origin: string,
    private readonly encoding: Encoding,
    private readonly warn: (message: string) => void,
  ) {}

  /** An assembler that cuts lines at the limit. */
  assembler(preceding?: Preceding): LineAssembler {
    const flaw = `was cut short at the limit of ${formatBytes(limits.lineBytes)}. Have it written as shorter lines`;
    return new LineAssembler("bytes", () => this.note(flaw), preceding);
  }

  /** For a file: an assembler that also drops runs of NULs. */
  fileAssembler(preceding?: Preceding): NulFilter {
    return new NulFilter(this.assembler(preceding), "bytes", (bytes) =>
      this.warnOfFlaw(nulWarning(this.origin, bytes)),
    );
  }

  /** Whole lines as valid UTF-8. */
  clean(lines: Buffer): Buffer {
    const { encoding } = this;
    if (encoding === utf8 && isUtf8(lines)) return lines;
    const text = encoding.decode(lines);
    if (text !== undefined) return Buffer.from(text);
    const mended = [...eachLine(lines, "bytes")].map((line) => {
      const decoded = encoding.decode(line);
      if (decoded !== undefined) return decoded;
      this.note(
        `is not valid ${encoding.name}, and is read with U+FFFD for the invalid bytes: ${previewOf(line)}. Set the encoding option`,
      );
      return `${encoding.decodeLoosely(line).replace(/[\r\n]+$/, "")}\n`;
    });
    return joinLines(mended.map((line) => Buffer.from(line)));
  }

  note(flaw: string): void {
    this.warnOfFlaw(`A line from ${this.origin} ${flaw}.`);
  }

  /** Sums up the lines that got no warning of their own. Called once a batch. */
  report(): void {
    const more = this.flawed - warningsPerReport;
    if (more > 0) this.warn(`${more} more ${more === 1 ? "line" : "lines"} from ${this.origin} had such flaws.`);
    this.flawed = 0;
  }

  private warnOfFlaw(message: string): void {
    if (++this.flawed <= warningsPerReport) this.warn(message);
  }
}

/**
 * Joins runs of whole lines. A run that ends in CR gets an LF, or an LF that starts the next run would be taken as its.
 */
export function joinLines(runs: readonly Buffer[]): Buffer {
  return Buffer.concat(runs.flatMap((run) => (run.at(-1) === 0x0d ? [run, Buffer.from("\n")] : [run])));
}

/** Drops a UTF-8 byte-order mark from the first lines of a text. */
export function withoutMark(lines: Buffer): Buffer {
  return lines.toString("hex", 0, 3) === "efbbbf" ? lines.subarray(3) : lines;
}
