import type { TableLayout, TableOptions } from "../csv/table-layout.js";
import type { Encoding } from "../text/encoding.js";
import type { FlawReporter } from "./flaw-reporter.js";

/** Whole records of one file, not yet decoded. The bytes are valid only until the block has been read. */
export interface TextBlock {
  readonly file: string;
  readonly bytes: Buffer;
  readonly encoding: Encoding;
  /** How many of the file's lines precede the block. Deep in plain text this is slow, so ask only for an error. */
  linesBefore(): Promise<number>;
  /** For CSV: the file's layout, and how many lines at the start of this block are its title and header. */
  readonly table?: { readonly layout: TableLayout; readonly headLines: number };
}

/** All that the file sources differ in: how text becomes records. */
export interface RecordFormat<T> {
  /** The name of the method that declares the source. */
  readonly kind: string;
  /** Set for CSV. A row can span lines, so the text is then cut only between rows. */
  readonly table?: TableOptions;
  /** Gives the block's records, a chunk at a time, and returns the number of its lines. */
  read(block: TextBlock, flaws: FlawReporter): AsyncGenerator<T[], number>;
}
