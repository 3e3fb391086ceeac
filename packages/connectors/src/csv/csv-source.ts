import { checkSchema, MillraceError, preview, type Schema, type Source } from "@millrace/shared";
import { fileSource, type TextFileOptions } from "../text-file/file-source.js";
import { acceptedOf } from "../text-file/parsed-chunk.js";
import type { RecordFormat } from "../text-file/record-format.js";
import { parseRows } from "./parse-rows.js";

export interface CsvOptions<T = unknown, Column extends string = string> extends TextFileOptions {
  /** A Standard Schema, such as one of zod or valibot. It checks each row, and gives the stream its type. */
  readonly schema?: Schema<T>;
  /** The names of the columns, for files that have no header. */
  readonly columns?: readonly Column[];
  /** The character between fields. By default it is found for each file: a comma, a semicolon, a tab or `|`. */
  readonly delimiter?: string;
}

/** An object for each row of each file. */
export function csvSource(path: string, options: CsvOptions = {}, hasMaxRate = false): Source<unknown> {
  const { schema, columns, delimiter, ...fileOptions } = options;
  checkSchema(schema);
  checkTableOptions(columns, delimiter);
  const format: RecordFormat<unknown> = {
    kind: "csv",
    table: { columns: columns && [...columns], delimiter },
    async *read(block, flaws) {
      const { layout, headLines } = block.table!;
      const chunks = parseRows(block, layout, headLines);
      for (let step = chunks.next(); ; step = chunks.next()) {
        if (!step.done) {
          yield await acceptedOf(step.value, schema, block, flaws);
          continue;
        }
        if (layout.headerBelowTitle && headLines > 0 && step.value >= headLines) {
          flaws.warn(
            `${block.file} has its header in line ${layout.headerBelowTitle}. What is above is taken as a title.`,
          );
        }
        return step.value;
      }
    },
  };
  return fileSource(format, path, fileOptions, hasMaxRate);
}

function checkTableOptions(columns: unknown, delimiter: unknown): void {
  if (delimiter !== undefined && !(typeof delimiter === "string" && /^[\t -!#-~]$/.test(delimiter))) {
    throw new MillraceError(
      "usage",
      `csv needs one ASCII character as its delimiter option, such as ";" or "\\t", but has ${preview(delimiter)}.`,
    );
  }
  if (columns === undefined) return;
  const areNames = Array.isArray(columns) && columns.every((name) => typeof name === "string" && name !== "");
  if (areNames && columns.length > 0 && new Set(columns).size === columns.length) return;
  throw new MillraceError(
    "usage",
    `csv needs an array of different names as its columns option, but has ${preview(columns)}.`,
  );
}
