import { hasLongDigits, mayBeRounded, messageOf, parseWithBigints } from "@millrace/shared";
import { splitLines } from "../text/decode-lines.js";
import type { Encoding } from "../text/encoding.js";
import { eachLine } from "../text/line-breaks.js";
import type { ParsedChunk, RecordText, Rejected } from "../text-file/parsed-chunk.js";
import { parseTogether } from "./parse-together.js";

export interface JsonChunk extends ParsedChunk {
  readonly lineCount: number;
}

/** Parses whole lines. `first` is the index of the first of them in their block. */
export function parseJsonLines(bytes: Buffer, encoding: Encoding, first: number): JsonChunk {
  const text = encoding.decode(bytes);
  const records = text === undefined ? undefined : parseTogether(text, bytes, encoding);
  if (text === undefined || records === undefined) return parseEach(bytes, text, encoding, first);
  let lines: string[] | undefined;
  const textOf = (at: number): RecordText => ({ index: first + at, text: (lines ??= splitLines(text))[at]! });
  if (hasLongDigits(text)) {
    for (let at = 0; at < records.length; at++)
      if (mayBeRounded(records[at])) records[at] = parseWithBigints(textOf(at).text);
  }
  return { records, rejected: [], textOf, lineCount: records.length };
}

/** For a chunk that cannot be parsed as one array. `text` is unset if some line cannot be decoded. */
function parseEach(bytes: Buffer, text: string | undefined, encoding: Encoding, first: number): JsonChunk {
  const withoutBreak = (line: string): string => splitLines(line)[0] ?? "";
  const rejected: Rejected[] = [];
  const decode = (line: Buffer, at: number): string => {
    const decoded = encoding.decode(line);
    if (decoded !== undefined) return withoutBreak(decoded);
    rejected.push({ index: first + at, text: withoutBreak(encoding.decodeLoosely(line)), invalid: line });
    return "";
  };
  const lines = text === undefined ? Array.from(eachLine(bytes, encoding.layout), decode) : splitLines(text);
  const records: unknown[] = [];
  const places: number[] = [];
  const mayRound = text === undefined || hasLongDigits(text);
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at]!;
    // This also drops the byte-order marks that are left where files were joined.
    const json = line.trim();
    if (json === "") continue;
    try {
      const value: unknown = JSON.parse(json);
      records.push(mayRound && mayBeRounded(value) ? parseWithBigints(json) : value);
      places.push(at);
    } catch (error) {
      const hint = /^[[{]+$/.test(json) ? ". Each value must be on one line, as `jq -c` writes it" : "";
      rejected.push({ index: first + at, text: line, problem: `is not JSON (${messageOf(error)}${hint})` });
    }
  }
  const textOf = (at: number): RecordText => ({ index: first + places[at]!, text: lines[places[at]!]! });
  return { records, rejected, textOf, lineCount: lines.length };
}
