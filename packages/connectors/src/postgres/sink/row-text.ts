import type { Text } from "../session.js";

const [TAB, NEWLINE, BACKSLASH] = [9, 10, 92];
const FIRST_BYTES = 4096;
const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

/** The text of a piece, built as UTF-8. Joined strings are slower, since the garbage collector copies all their parts. */
export class RowText {
  bytes = 0;
  private buffer = Buffer.allocUnsafe(FIRST_BYTES);

  add(text: string): void {
    this.makeRoom(Buffer.byteLength(text) + 1);
    this.bytes += this.buffer.write(text, this.bytes);
  }

  /** Adds a value as `COPY` reads it, with what follows it. */
  addField(text: Text | undefined, isLast: boolean): void {
    if (text === null || text === undefined) this.add("\\N");
    else if (!this.addPlain(text)) this.add(text.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character]!));
    this.buffer[this.bytes++] = isLast ? NEWLINE : TAB;
  }

  take(): Buffer {
    const text = Buffer.from(this.buffer.subarray(0, this.bytes));
    this.bytes = 0;
    return text;
  }

  /** Adds nothing unless the text is printable ASCII that needs no escape. */
  private addPlain(text: string): boolean {
    const { length } = text;
    this.makeRoom(length + 1);
    const { buffer, bytes } = this;
    for (let at = 0; at < length; at++) {
      const code = text.charCodeAt(at);
      if (code < 32 || code > 126 || code === BACKSLASH) return false;
      buffer[bytes + at] = code;
    }
    this.bytes += length;
    return true;
  }

  private makeRoom(more: number): void {
    const needed = this.bytes + more;
    if (needed > this.buffer.length) this.buffer = Buffer.concat([this.buffer.subarray(0, this.bytes)], 2 * needed);
  }
}
