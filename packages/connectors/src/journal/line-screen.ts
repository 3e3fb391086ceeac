import { isUtf8 } from "node:buffer";
import { formatBytes, limits } from "@millrace/shared";
import { previewOf } from "../text/decode-lines.js";
import { LineAssembler } from "../text/line-assembler.js";
import { eachLine, type Preceding } from "../text/line-breaks.js";

const warningsPerReport = 5;

/**
 * Keeps lines that cannot be records out of the journal, and says so. Once stored, such a line would fail its batch
 * on every retry, and nobody could repair it.
 */
export class LineScreen {
  private dropped = 0;

  constructor(
    private readonly origin: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** An assembler that leaves out lines past the limit. */
  assembler(preceding?: Preceding): LineAssembler {
    const reason = `it is longer than the limit of ${formatBytes(limits.lineBytes)}. Have it written as shorter lines`;
    return new LineAssembler("bytes", () => this.drop(reason), preceding);
  }

  /** The valid ones among whole lines. */
  valid(lines: Buffer): Buffer {
    if (isUtf8(lines)) return lines;
    const kept: Buffer[] = [];
    for (const line of eachLine(lines, "bytes")) {
      if (isUtf8(line)) kept.push(line);
      else this.drop(`it is not valid UTF-8: ${previewOf(line)}. Have it written in UTF-8`);
    }
    return joinLines(kept);
  }

  drop(reason: string): void {
    if (++this.dropped <= warningsPerReport) this.warn(`A line from ${this.origin} was left out, because ${reason}.`);
  }

  /** Sums up the lines that got no warning of their own. Called once a batch. */
  report(): void {
    const more = this.dropped - warningsPerReport;
    if (more > 0) this.warn(`${more} more ${more === 1 ? "line" : "lines"} from ${this.origin} had to be left out.`);
    this.dropped = 0;
  }
}

/** Joins runs of whole lines. A run that ends in a bare CR gets an LF, so that it cannot swallow an empty line. */
export function joinLines(runs: readonly Buffer[]): Buffer {
  return Buffer.concat(runs.flatMap((run) => (run.at(-1) === 0x0d ? [run, Buffer.from("\n")] : [run])));
}

/** Drops a UTF-8 byte-order mark from the first lines of a text. */
export function withoutMark(lines: Buffer): Buffer {
  return lines.toString("hex", 0, 3) === "efbbbf" ? lines.subarray(3) : lines;
}
