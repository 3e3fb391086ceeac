import { eachLine } from "../text/line-breaks.js";
import type { ParsedChunk, RecordText, Rejected } from "../text-file/parsed-chunk.js";
import type { TextBlock } from "../text-file/record-format.js";
import { tuning } from "../tuning.js";
import { isBlank, RowReader } from "./row-reader.js";
import type { TableLayout } from "./table-layout.js";

/** Turns a block's rows into objects, a chunk at a time, and returns the number of its lines. */
export function* parseRows(block: TextBlock, layout: TableLayout, headLines: number): Generator<ParsedChunk, number> {
  const { columns } = layout;
  const decoded = block.encoding.decode(block.bytes);
  const text = decoded ?? block.encoding.decodeLoosely(block.bytes);
  const invalidLines = decoded === undefined ? invalidLinesOf(block) : undefined;
  const reader = new RowReader(text, layout.delimiter, layout.isSpaced);
  const recordOf = recordMaker(columns);

  for (let fields = reader.next(); fields !== undefined;) {
    const records: unknown[] = [];
    const rejected: Rejected[] = [];
    /** Three numbers for each record: its line, its start and its end. */
    const places: number[] = [];
    for (const until = reader.start + tuning.decodeBytes; fields && reader.start < until; fields = reader.next()) {
      const { line, start, end } = reader;
      const invalid = invalidLines && firstIn(invalidLines, line, reader.lineCount);
      if (invalid) {
        rejected.push({ ...invalid, text: text.slice(start, end) });
        continue;
      }
      // Bad quotes in the header would garble every record. In a title they do no harm.
      const isHeader = reader.lineCount === headLines;
      if (line < headLines && !(isHeader && reader.problem)) continue;
      if (reader.problem === undefined && (fields.every(isBlank) || repeatsHeader(fields, columns))) continue;
      const problem = reader.problem ?? misfitOf(fields, columns.length);
      if (problem === undefined) {
        records.push(recordOf(fields));
        places.push(line, start, end);
      } else rejected.push({ index: line, text: text.slice(start, end), problem });
    }
    const textOf = (at: number): RecordText => ({
      index: places[3 * at]!,
      text: text.slice(places[3 * at + 1], places[3 * at + 2]),
    });
    yield { records, rejected, textOf };
  }
  return reader.lineCount;
}

function recordMaker(columns: readonly string[]): (fields: readonly string[]) => Record<string, string> {
  // A copy of this has every column as its own property, so that even one named `__proto__` is set like any other.
  const template = Object.fromEntries(columns.map((name) => [name, ""]));
  return (fields) => {
    const record = { ...template };
    for (let at = 0; at < columns.length; at++) record[columns[at]!] = fields[at]!;
    return record;
  };
}

/** Files that were joined have their header more than once. With one column, such a row may well be a value. */
function repeatsHeader(fields: readonly string[], columns: readonly string[]): boolean {
  return columns.length > 1 && columns.every((name, at) => fields[at]?.trim() === name);
}

/** Blank fields past the last column are padding. Any other difference means that values may be in the wrong columns. */
function misfitOf(fields: readonly string[], width: number): string | undefined {
  if (fields.length === width || (fields.length > width && fields.slice(width).every(isBlank))) return undefined;
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  return `has ${counted(fields.length, "field")} for ${counted(width, "column")}`;
}

function invalidLinesOf({ bytes, encoding }: TextBlock): Map<number, Buffer> {
  const lines = [...eachLine(bytes, encoding.layout)].entries();
  return new Map([...lines].filter(([, line]) => encoding.decode(line) === undefined));
}

function firstIn(lines: ReadonlyMap<number, Buffer>, from: number, to: number) {
  for (let index = from; index < to; index++) if (lines.has(index)) return { index, invalid: lines.get(index)! };
  return undefined;
}
