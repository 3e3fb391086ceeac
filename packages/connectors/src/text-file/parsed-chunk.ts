import { fitSchema, type Schema } from "@millrace/shared";
import type { FlawReporter } from "./flaw-reporter.js";
import type { TextBlock } from "./record-format.js";

/** A record as its file has it. */
export interface RecordText {
  /** The index of its first line in the block. */
  readonly index: number;
  readonly text: string;
}

/** A record that is left out: what is wrong with it, such as "is not JSON", or its line that cannot be decoded. */
export type Rejected = RecordText & ({ readonly problem: string } | { readonly invalid: Buffer });

/** What a parser made of some lines of a block. */
export interface ParsedChunk {
  readonly records: unknown[];
  readonly rejected: Rejected[];
  textOf(recordIndex: number): RecordText;
}

/** Gives the records that fit the schema, and reports all others in the order of their lines. */
export async function acceptedOf(
  chunk: ParsedChunk,
  schema: Schema | undefined,
  block: TextBlock,
  flaws: FlawReporter,
): Promise<unknown[]> {
  const records = schema ? await fitting(chunk, schema) : chunk.records;
  for (const rejected of chunk.rejected.sort((a, b) => a.index - b.index)) {
    const line = (await block.linesBefore()) + rejected.index + 1;
    if ("invalid" in rejected) flaws.invalidLine(block.file, line, rejected.invalid, block.encoding, rejected.text);
    else flaws.badRecord(block.file, line, rejected.text, rejected.problem);
  }
  return records;
}

async function fitting(chunk: ParsedChunk, schema: Schema): Promise<unknown[]> {
  const values: unknown[] = [];
  for (let at = 0; at < chunk.records.length; at++) {
    const result = fitSchema(schema, chunk.records[at]);
    const fit = "then" in result ? await result : result;
    if (fit.problem === undefined) values.push(fit.value);
    else chunk.rejected.push({ ...chunk.textOf(at), problem: `does not fit the schema (${fit.problem})` });
  }
  return values;
}
