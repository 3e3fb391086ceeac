// Finds line breaks in undecoded bytes. Every buffer here starts on a code unit.
import { unitBytes, type Layout } from "./encoding.js";

const LF = 0x0a;
const CR = 0x0d;

/** What came last before some point in a text, which decides whether a break at that point ends a new line. */
export type Preceding = "lf" | "cr" | "text";

function unitAt(bytes: Buffer, at: number, layout: Layout): number | undefined {
  if (at < 0 || at + unitBytes(layout) > bytes.length) return undefined;
  if (layout === "bytes") return bytes[at];
  return layout === "utf-16le" ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
}

/** The offset just after the first CR or LF at or after `from`, or -1. */
export function afterFirstBreak(bytes: Buffer, layout: Layout, from = 0): number {
  const width = unitBytes(layout);
  // Check the first bytes in a loop. `indexOf` is faster on a long line, but in a text without any LF it would search
  // to the end of the buffer for every line.
  const near = layout === "bytes" ? Math.min(bytes.length, from + 256) : bytes.length;
  for (let at = from; at < near; at += width) {
    const unit = unitAt(bytes, at, layout);
    if (unit === LF || unit === CR) return at + width;
  }
  if (near === bytes.length) return -1;
  const lf = bytes.indexOf(LF, near);
  const cr = bytes.subarray(0, lf < 0 ? undefined : lf).indexOf(CR, near);
  return cr >= 0 ? cr + 1 : lf >= 0 ? lf + 1 : -1;
}

/** The offset just after the last CR or LF, or -1. */
export function afterLastBreak(bytes: Buffer, layout: Layout): number {
  if (layout === "bytes") return Math.max(bytes.lastIndexOf(LF), bytes.lastIndexOf(CR)) + 1 || -1;
  const width = unitBytes(layout);
  for (let at = bytes.length - (bytes.length % width) - width; at >= 0; at -= width) {
    const unit = unitAt(bytes, at, layout);
    if (unit === LF || unit === CR) return at + width;
  }
  return -1;
}

/** How `bytes` ends. The start of a text counts as the end of a line. */
export function endingOf(bytes: Buffer, layout: Layout): Preceding {
  if (bytes.length === 0) return "lf";
  const unit = unitAt(bytes, bytes.length - unitBytes(layout), layout);
  return unit === LF ? "lf" : unit === CR ? "cr" : "text";
}

/**
 * How many bytes at the start of `bytes` only finish a line that was already taken: the LF of a CRLF that was cut
 * in two, or the break that a last line got late.
 */
export function leftoverBreakBytes(bytes: Buffer, layout: Layout, preceding: Preceding): number {
  const width = unitBytes(layout);
  const first = unitAt(bytes, 0, layout);
  if (preceding === "lf") return 0;
  if (first === LF) return width;
  if (preceding === "cr" || first !== CR) return 0;
  return unitAt(bytes, width, layout) === LF ? 2 * width : width;
}

/** Each line of `bytes` with its break. This is the slow way, for finding the line that has a fault. */
export function* eachLine(bytes: Buffer, layout: Layout): Generator<Buffer> {
  for (let start = 0; start < bytes.length;) {
    let end = afterFirstBreak(bytes, layout, start);
    if (end < 0) end = bytes.length;
    else end += leftoverBreakBytes(bytes.subarray(end), layout, endingOf(bytes.subarray(start, end), layout));
    yield bytes.subarray(start, end);
    start = end;
  }
}

/** The number of line breaks in `bytes`, counting CRLF once. */
export function countBreaks(bytes: Buffer, layout: Layout): number {
  const width = unitBytes(layout);
  let count = 0;
  if (layout === "bytes" && !bytes.includes(CR)) {
    for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) count++;
    return count;
  }
  for (let at = 0; at < bytes.length; at += width) {
    const unit = unitAt(bytes, at, layout);
    if (unit === CR || (unit === LF && unitAt(bytes, at - width, layout) !== CR)) count++;
  }
  return count;
}
