import { MillraceError } from "@millrace/shared";
import { refuseArchive } from "./archive-formats.js";
import type { UnicodeName } from "./encoding.js";
import { afterNuls } from "./nul-runs.js";

/** How much of a text's start `detectEncoding` looks at. */
export const detectionBytes = 1024;

export interface Detected {
  readonly name: UnicodeName;
  /** The length of the byte-order mark, or 0 if the text has none. */
  readonly markBytes: number;
}

/** What the start of a text shows about its encoding, if anything. Throws for a format that is not read. */
export function detectEncoding(start: Buffer, path: string): Detected | undefined {
  refuseArchive(start, path);
  const mark = start.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") {
    throw new MillraceError("input", `${path} is in UTF-32, which Millrace does not read. Convert it to UTF-8.`);
  }
  if (mark.startsWith("efbbbf")) return { name: "utf-8", markBytes: 3 };
  if (mark.startsWith("fffe")) return { name: "utf-16le", markBytes: 2 };
  if (mark.startsWith("feff")) return { name: "utf-16be", markBytes: 2 };
  return detectUnmarkedUtf16(start.subarray(afterNuls(start, "utf-16le"), detectionBytes));
}

/** The length of the byte-order mark that a text starts with, or 0. */
export function markBytesOf(start: Buffer): number {
  const mark = start.toString("hex", 0, 3);
  return mark === "efbbbf" ? 3 : /^(fffe|feff)/.test(mark) ? 2 : 0;
}

/**
 * Detects UTF-16 that has no byte-order mark. In Latin, Greek, Cyrillic, Hebrew and Arabic text, the high byte of
 * nearly every code unit is below 8, and text in other encodings has no such pattern. Without this check such a file
 * could pass as valid UTF-8, and be misread with no error.
 */
function detectUnmarkedUtf16(start: Buffer): Detected | undefined {
  const units = start.length >> 1;
  let little = 0;
  let big = 0;
  for (let at = 0; at + 1 < start.length; at += 2) {
    const firstIsHigh = start.readUInt8(at) < 8;
    const secondIsHigh = start.readUInt8(at + 1) < 8;
    if (secondIsHigh && !firstIsHigh) little++;
    if (firstIsHigh && !secondIsHigh) big++;
  }
  // Single digits separated by \x01 have the same pattern, but unlike UTF-16 they have no zero bytes.
  if (!start.includes(0)) return undefined;
  if (little > units / 2) return { name: "utf-16le", markBytes: 0 };
  // One such unit may just be the last NUL of a run, before a character of UTF-8.
  if (big > Math.max(1, units / 2)) return { name: "utf-16be", markBytes: 0 };
  return undefined;
}
