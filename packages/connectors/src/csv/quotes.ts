// The rule for quotes, shared by all that cuts CSV and all that parses it, since they must agree on where rows end.
// A quote opens only at the start of a field, or after spaces there. Anywhere else, as in `5" nail`, it is text.
import { unitBytes, type Layout } from "../text/encoding.js";

export const QUOTE = 0x22;
const LF = 0x0a;
const CR = 0x0d;

export function isBreak(code: number): boolean {
  return code === LF || code === CR;
}

/** Whether a character may stand between the start of a field and its opening quote. */
export function isPadding(code: number, delimiter: number): boolean {
  return (code === 0x20 || code === 0) && code !== delimiter;
}

/** The offset of the first quote at or after `from` that is not doubled, or -1. */
export function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text.charCodeAt(at + 1) === QUOTE) at = text.indexOf('"', at + 2);
  return at;
}

export interface QuoteScan {
  /** The offset after the last line break that is outside quotes, or 0. */
  readonly rowsEnd: number;
  /** Whether the text ends inside quotes. */
  readonly isOpen: boolean;
}

const anyBreak = /[\r\n]/g;

/** Scans text that starts at a row, or inside quotes if `startsOpen`. It looks only at quotes and the ends of rows. */
export function scanQuotes(text: string, delimiter: string, startsOpen = false): QuoteScan {
  const separator = delimiter.charCodeAt(0);
  let outside = startsOpen ? closingQuote(text, 0) + 1 : 0;
  if (startsOpen && outside === 0) return { rowsEnd: 0, isOpen: true };
  let rowsEnd = 0;
  let afterNextBreak = 0;
  for (;;) {
    const opening = openingQuote(text, outside, separator);
    const end = opening < 0 ? text.length : opening;
    if (afterNextBreak <= outside) {
      anyBreak.lastIndex = outside;
      afterNextBreak = anyBreak.test(text) ? anyBreak.lastIndex : Infinity;
    }
    if (afterNextBreak <= end) for (rowsEnd = end; !isBreak(text.charCodeAt(rowsEnd - 1));) rowsEnd--;
    if (opening < 0) return { rowsEnd, isOpen: false };
    outside = closingQuote(text, opening + 1) + 1;
    if (outside === 0) return { rowsEnd, isOpen: true };
  }
}

/** Like `scanQuotes`, on undecoded bytes and with a byte offset. Quotes and delimiters are ASCII, so each is one unit. */
export function scanQuotedBytes(bytes: Buffer, layout: Layout, delimiter: string, startsOpen = false): QuoteScan {
  const units = bytes.subarray(0, bytes.length - (bytes.length % unitBytes(layout)));
  const ordered = layout === "utf-16be" ? Buffer.from(units).swap16() : units;
  const text = ordered.toString(layout === "bytes" ? "latin1" : "utf16le");
  const { rowsEnd, isOpen } = scanQuotes(text, delimiter, startsOpen);
  return { rowsEnd: rowsEnd * unitBytes(layout), isOpen };
}

function openingQuote(text: string, from: number, delimiter: number): number {
  for (let at = text.indexOf('"', from); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (before >= 0 && isPadding(text.charCodeAt(before), delimiter)) before--;
    if (before < 0) return at;
    const code = text.charCodeAt(before);
    if (code === delimiter || isBreak(code)) return at;
  }
  return -1;
}
