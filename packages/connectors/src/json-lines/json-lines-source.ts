import { checkSchema, type Schema, type Source } from "@millrace/shared";
import { chunksOf } from "../text/decode-lines.js";
import { fileSource, type TextFileOptions } from "../text-file/file-source.js";
import { acceptedOf } from "../text-file/parsed-chunk.js";
import type { RecordFormat } from "../text-file/record-format.js";
import { parseJsonLines } from "./parse-json-lines.js";

export interface JsonLinesOptions<T = unknown> extends TextFileOptions {
  /** A Standard Schema, such as one of zod or valibot. It checks each record, and gives the stream its type. */
  readonly schema?: Schema<T>;
}

/** The JSON value on each line of each file. */
export function jsonLinesSource(path: string, options: JsonLinesOptions = {}, hasMaxRate = false): Source<unknown> {
  const { schema, ...fileOptions } = options;
  checkSchema(schema);
  const format: RecordFormat<unknown> = {
    kind: "jsonLines",
    async *read(block, flaws) {
      let lines = 0;
      for (const bytes of chunksOf(block.bytes, block.encoding)) {
        const chunk = parseJsonLines(bytes, block.encoding, lines);
        lines += chunk.lineCount;
        yield await acceptedOf(chunk, schema, block, flaws);
      }
      return lines;
    },
  };
  return fileSource(format, path, fileOptions, hasMaxRate);
}
