// A file gets a run of NULs when it is truncated under a writer that keeps its offset, or when a power cut loses its
// last blocks. Every buffer here starts on a code unit.
import { formatBytes } from "@millrace/shared";
import { unitBytes, type Layout } from "./encoding.js";

/** Inside a line, a shorter run is taken as data, such as a separator or padding. This is the size of a disk sector. */
export const longRunBytes = 512;

const zeros = Buffer.alloc(4096);

/** The offset of the first NUL character at or after `from`, or -1. */
export function firstNul(bytes: Buffer, layout: Layout, from = 0): number {
  if (layout === "bytes") return bytes.indexOf(0, from);
  for (let at = from; at + 1 < bytes.length; at += 2) if (bytes[at] === 0 && bytes[at + 1] === 0) return at;
  return -1;
}

/** The offset just after the NUL characters that start at `from`. */
export function afterNuls(bytes: Buffer, layout: Layout, from = 0): number {
  let at = from;
  while (bytes[at] === 0 && zeros.equals(bytes.subarray(at, at + zeros.length))) at += zeros.length;
  while (bytes[at] === 0) at++;
  return at - (at % unitBytes(layout));
}

/** The offset at which the first long run starts, or -1. */
export function firstLongRun(bytes: Buffer, layout: Layout): number {
  const at = bytes.indexOf(zeros.subarray(0, longRunBytes));
  return at < 0 ? at : at + (at % unitBytes(layout));
}

export function nulWarning(path: string, bytes: number): string {
  return `${path} has a run of NUL bytes (${formatBytes(bytes)}), as a truncation or a power cut leaves. It is dropped.`;
}
