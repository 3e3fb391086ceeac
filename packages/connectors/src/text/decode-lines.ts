import { tuning } from "../tuning.js";
import { unitBytes, type Encoding } from "./encoding.js";
import { afterFirstBreak, eachLine, endingOf, leftoverBreakBytes } from "./line-breaks.js";

/** Called for a line that is invalid in its encoding, which is then left out. `index` counts from the first line. */
export type OnInvalidLine = (index: number, line: Buffer) => void;

/** Turns whole lines into records, a chunk at a time. The last needs no break. */
export function* decodeLines(bytes: Buffer, encoding: Encoding, onInvalid: OnInvalidLine): Generator<string[]> {
  let count = 0;
  for (const chunk of chunksOf(bytes, encoding)) {
    const text = encoding.decode(chunk);
    const records = text === undefined ? [] : splitLines(text);
    count += records.length;
    for (const line of text === undefined ? eachLine(chunk, encoding.layout) : []) {
      const decoded = encoding.decode(line);
      if (decoded === undefined) onInvalid(count, line);
      else records.push(...splitLines(decoded));
      count++;
    }
    yield records;
  }
}

/** Cuts whole lines into runs that are small enough to decode at once. */
export function* chunksOf(bytes: Buffer, encoding: Encoding): Generator<Buffer> {
  for (let start = 0; start < bytes.length;) {
    const chunk = bytes.subarray(start, chunkEnd(bytes, start, encoding));
    start += chunk.length;
    yield chunk;
  }
}

function chunkEnd(bytes: Buffer, start: number, { layout }: Encoding): number {
  const end = afterFirstBreak(bytes, layout, start + tuning.decodeBytes);
  if (end < 0) return bytes.length;
  const ending = endingOf(bytes.subarray(end - unitBytes(layout), end), layout);
  return end + leftoverBreakBytes(bytes.subarray(end), layout, ending);
}

export function splitLines(text: string): string[] {
  const lines = text.includes("\r") ? text.split(/\r\n?|\n/) : text.split("\n");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}

/** An excerpt of a line for a message: around its first byte that is not UTF-8, with all but printable ASCII escaped. */
export function previewOf(line: Buffer): string {
  const excerptBytes = 60;
  const text = line.toString("utf8");
  const fault = text.indexOf("\ufffd");
  const start = fault < 0 ? 0 : Math.max(0, Buffer.byteLength(text.slice(0, fault)) - excerptBytes / 2);
  const excerpt = line
    .toString("latin1", start, start + excerptBytes)
    .replace(/[\r\n]+$/, "")
    .replace(/[^ -~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
  return `"${start > 0 ? "…" : ""}${excerpt}${line.length > start + excerptBytes ? "…" : ""}"`;
}
