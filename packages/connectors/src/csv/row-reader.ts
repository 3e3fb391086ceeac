import { closingQuote, isBreak, isPadding, QUOTE } from "./quotes.js";

/**
 * Splits text that starts at a row into rows and fields. With an empty `delimiter`, each row is one field. With
 * `isSpaced`, a field without quotes loses the spaces at its start.
 */
export class RowReader {
  /** Of the row that `next` gave last: where it lies without its break, its first line, and what is wrong with it. */
  start = 0;
  end = 0;
  line = 0;
  problem: string | undefined;
  /** How many lines the rows so far have. */
  lineCount = 0;
  private at = 0;
  /** Where the next of each character lies, so that a text without any is searched only once. */
  private nextLf = -1;
  private nextCr = -1;
  private nextQuote = -1;
  private readonly separator: number;

  constructor(
    private readonly text: string,
    private readonly delimiter: string,
    private readonly isSpaced = false,
  ) {
    this.separator = delimiter === "" ? -1 : delimiter.charCodeAt(0);
  }

  /** Gives the fields of the next row, or `undefined` at the end. */
  next(): string[] | undefined {
    const { text } = this;
    if (this.at >= text.length) return undefined;
    // Where files were joined, a row can start with a byte-order mark.
    const start = (this.start = this.at + Number(text.charCodeAt(this.at) === 0xfeff));
    if (this.nextLf < start) this.nextLf = this.find("\n", start);
    if (this.nextCr < start) this.nextCr = this.find("\r", start);
    if (this.nextQuote < start) this.nextQuote = this.find('"', start);
    const lineEnd = (this.end = Math.min(this.nextLf, this.nextCr));
    this.line = this.lineCount++;
    this.problem = undefined;
    const fields = this.nextQuote >= lineEnd ? this.plainFields(start, lineEnd) : this.quotedFields(start, lineEnd);
    if (this.end > lineEnd) this.lineCount += text.slice(lineEnd, this.end).match(/\r\n?|\n/g)!.length;
    this.at = this.end + (text.startsWith("\r\n", this.end) ? 2 : 1);
    return fields;
  }

  private find(character: string, from: number): number {
    const at = this.text.indexOf(character, from);
    return at < 0 ? this.text.length : at;
  }

  private plainFields(start: number, end: number): string[] {
    const line = this.text.slice(start, end);
    const fields = this.delimiter === "" ? [line] : line.split(this.delimiter);
    return this.isSpaced ? fields.map((field) => field.trimStart()) : fields;
  }

  private quotedFields(start: number, lineEnd: number): string[] {
    const { text, separator } = this;
    const fields: string[] = [];
    for (let at = start; ; at = this.end + 1) {
      let opening = at;
      while (isPadding(text.charCodeAt(opening), separator)) opening++;
      if (text.charCodeAt(opening) !== QUOTE) {
        this.end = this.fieldEnd(at);
        fields.push(this.isSpaced ? text.slice(at, this.end).trimStart() : text.slice(at, this.end));
      } else {
        const closing = closingQuote(text, opening + 1);
        if (closing < 0) {
          // Only this line is given up. The lines after it are most likely good rows.
          this.problem = "has a quote that is never closed";
          this.end = lineEnd;
          return this.plainFields(start, lineEnd);
        }
        const value = text.slice(opening + 1, closing);
        fields.push(value.includes('"') ? value.replaceAll('""', '"') : value);
        this.end = this.fieldEnd(closing + 1);
        if (this.end > closing + 1 && text.slice(closing + 1, this.end).trim() !== "") {
          this.problem = 'has text after a closing quote (inside quotes, a quote is written "")';
        }
      }
      if (text.charCodeAt(this.end) !== separator) return fields;
    }
  }

  private fieldEnd(from: number): number {
    const { text, separator } = this;
    for (let at = from; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === separator || isBreak(code)) return at;
    }
    return text.length;
  }
}

/** Whether a field holds nothing to see. Old Windows programs end a file with the character 0x1a. */
export function isBlank(field: string): boolean {
  return field.trim() === "" || field === "\x1a";
}
