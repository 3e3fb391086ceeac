import type { Source } from "@millrace/shared";
import { decodeLines } from "../text/decode-lines.js";
import { fileSource, type TextFileOptions } from "./file-source.js";
import type { RecordFormat } from "./record-format.js";

const lines: RecordFormat<string> = {
  kind: "textFileStream",
  async *read(block, flaws) {
    const invalid: (readonly [index: number, line: Buffer])[] = [];
    let count = 0;
    for (const records of decodeLines(block.bytes, block.encoding, (index, line) => invalid.push([index, line]))) {
      count += records.length + invalid.length;
      for (const [index, line] of invalid.splice(0)) {
        flaws.invalidLine(block.file, (await block.linesBefore()) + index + 1, line, block.encoding);
      }
      yield records;
    }
    return count;
  },
};

/** Every line of every file in a folder, a glob or a single file, once. */
export function textFileSource(path: string, options: TextFileOptions = {}, hasMaxRate = false): Source<string> {
  return fileSource(lines, path, options, hasMaxRate);
}
