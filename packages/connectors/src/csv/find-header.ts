import { isBlank } from "./row-reader.js";

/** One of a file's first rows that are not empty. */
export interface SampleRow {
  readonly fields: readonly string[];
  /** How many fields it has up to the last that is not blank. A spreadsheet pads a title to the table's width. */
  readonly extent: number;
  /** The index of its first line, and of the line after it. */
  readonly line: number;
  readonly nextLine: number;
  /** Whether its quotes are in order. */
  readonly isSound: boolean;
}

export const maxTitleRows = 10;

/**
 * The index of the header among a file's first rows. It is the first row, unless those above a later one are clearly
 * a title. In doubt it stays the first, since a wrong header gives errors, and a wrong title loses rows.
 */
export function findHeader(rows: readonly SampleRow[]): number {
  for (let at = Math.min(maxTitleRows, rows.length - 1); at > 0; at--) if (startsTable(rows, at)) return at;
  return 0;
}

function startsTable(rows: readonly SampleRow[], at: number): boolean {
  const header = rows[at]!;
  const names = header.fields.filter((field) => !isBlank(field));
  if (header.extent < 2 || !header.isSound || names.every(isNumeric)) return false;
  const isSetApart = header.line > rows[at - 1]!.nextLine;
  const hasNumbers = names.some(isNumeric);
  const isTitle = ({ fields, extent }: SampleRow): boolean => {
    if (extent >= header.extent) return fields[0]!.startsWith("# ") && isSetApart && !hasNumbers;
    const filled = fields.filter((field) => !isBlank(field)).length;
    if (filled === 1) return true;
    return !hasNumbers && (isSetApart || 2 * filled <= header.extent || fields[0]!.startsWith("#"));
  };
  const table = rows.slice(at);
  const fitting = table.filter(({ fields, extent }) => fields.length >= header.extent && extent <= header.extent);
  // A list of names in which one has a comma is not a table under a long title.
  const outweighsTitle = fitting.length >= at || isSetApart || header.extent > 2;
  return rows.slice(0, at).every(isTitle) && 2 * fitting.length > table.length && outweighsTitle;
}

/** Numbers, dates and times. */
function isNumeric(field: string): boolean {
  return /\d/.test(field) && /^[\s\d.,:/+%-]+$/.test(field);
}
