// Works out a CSV file's delimiter and header from its first rows. Nothing of this is stored: the driver and the
// executors each derive it from the same bytes, so a job whose options are corrected reads its files anew as told.
import { limits } from "@millrace/shared";
import type { Encoding } from "../text/encoding.js";
import { findHeader, maxTitleRows, type SampleRow } from "./find-header.js";
import { scanQuotes } from "./quotes.js";
import { isBlank, RowReader } from "./row-reader.js";

export interface TableOptions {
  readonly delimiter?: string;
  readonly columns?: readonly string[];
}

export interface TableLayout {
  /** Empty for a file of one column. */
  readonly delimiter: string;
  /** The header has a space after each delimiter, as people type it. Such spaces are then no part of the values. */
  readonly isSpaced?: boolean;
  readonly columns: readonly string[];
  /** How many lines come before the records: a `sep=` line, a title and the header. */
  readonly headLines: number;
  /** No line of those lies beyond this offset. */
  readonly headBytes: number;
  /** The header's line, from 1, if a title was passed over to get there. */
  readonly headerBelowTitle?: number;
  /** The file has a few lines of one column, which is also how a title begins. */
  readonly mayBeTitle: boolean;
}

/** How much of a file's start to give `layoutOf`: the first size, and the next whenever it asks for more. */
export const headSizes = [16 * 1024, 256 * 1024, limits.lineBytes + 256 * 1024] as const;

const sampleRows = 30;
/** On a tie the earlier one wins. The comma comes last, because it is the likeliest to be plain text. */
const usualDelimiters = ["\t", ";", "|", ","];

/** `head` is the file's first `wanted` bytes of text, or all that there is. Gives `undefined` to ask for more. */
export function layoutOf(
  head: Buffer,
  wanted: number,
  encoding: Encoding,
  options: TableOptions,
): TableLayout | undefined {
  const isCut = head.length >= wanted;
  const text = encoding
    .decodeLoosely(head)
    .replace(/^\ufeff/, "")
    .replaceAll("\0", "");
  // Excel reads the delimiter from such a line, and pads it like any other row when it saves the file again.
  const declared = /^"?sep=([\t -!#-~])"?(?:\1|,)*(?:\r\n?|\n|$)/i.exec(text);
  const given = options.delimiter ?? declared?.[1];
  const body = text.slice(declared?.[0].length ?? 0);
  const linesBefore = declared ? 1 : 0;
  const candidates = given === undefined ? usualDelimiters.filter((delimiter) => body.includes(delimiter)) : [given];
  const readings = candidates.map((delimiter) => readWith(delimiter, body, isCut, options.columns));
  const width = options.columns?.length;
  const { delimiter, rows, header } =
    readings.filter(({ fits }) => fits > 0).sort((a, b) => b.fits - a.fits || b.width - a.width)[0] ??
    readWith(
      given ?? (width === undefined || width === 1 ? "" : (candidates.at(-1) ?? ",")),
      body,
      isCut,
      options.columns,
    );

  const enoughRows = wanted === headSizes[0] ? sampleRows : wanted === headSizes[1] ? 1 : 0;
  if (isCut && rows.length < enoughRows) return undefined;
  const found = { delimiter, headBytes: head.length };
  if (options.columns) return { ...found, columns: options.columns, headLines: linesBefore, mayBeTitle: false };
  const row = rows[header];
  return {
    ...found,
    columns: columnsOf(row?.fields ?? []),
    isSpaced:
      row !== undefined && row.extent > 1 && row.fields.slice(1, row.extent).every((name) => name.startsWith(" ")),
    headLines: linesBefore + (row?.nextLine ?? 0),
    headerBelowTitle: row && header > 0 ? linesBefore + row.line + 1 : undefined,
    mayBeTitle: rows.length > 1 && rows.length <= maxTitleRows && row!.extent < 2,
  };
}

/** The first rows as one delimiter shows them, and how many of them `fit` a table of two or more columns. */
function readWith(delimiter: string, text: string, isCut: boolean, columns: readonly string[] | undefined) {
  const reader = new RowReader(isCut ? text.slice(0, scanQuotes(text, delimiter).rowsEnd) : text, delimiter);
  const rows: SampleRow[] = [];
  for (let fields; rows.length < sampleRows && (fields = reader.next());) {
    const extent = fields.findLastIndex((field) => !isBlank(field)) + 1;
    const { line, lineCount: nextLine, problem } = reader;
    if (extent > 0) rows.push({ fields, extent, line, nextLine, isSound: problem === undefined });
  }
  const header = columns ? 0 : findHeader(rows);
  const width = (columns ?? rows[header]?.fields ?? []).length;
  const fits = rows.slice(header).filter(({ fields, isSound }) => width > 1 && isSound && fields.length === width);
  return { delimiter, rows, header, width, fits: fits.length };
}

/** Every column gets a name of its own, so that no value is lost. Unnamed ones at the end are only padding. */
function columnsOf(header: readonly string[]): string[] {
  const named = header.slice(0, header.findLastIndex((field) => !isBlank(field)) + 1).map((field) => field.trim());
  const taken = new Set(named);
  const uses = new Map<string, number>();
  return named.map((name, at) => {
    if (name !== "" && !uses.has(name)) {
      uses.set(name, 1);
      return name;
    }
    let unique = name === "" ? `column${at + 1}` : name;
    const base = unique;
    while (taken.has(unique)) {
      uses.set(base, (uses.get(base) ?? 1) + 1);
      unique = `${base}_${uses.get(base)}`;
    }
    taken.add(unique);
    return unique;
  });
}
