import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { access, constants, stat } from "node:fs/promises";
import { pipeline, Readable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { createGunzip } from "node:zlib";
import { codeOf, formatBytes, limits, messageOf, MillraceError } from "@millrace/shared";

const CHUNK_BYTES = 256 * 1024;

/**
 * A file of JSON lines as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending, and
 * perhaps gzipped.
 */
export class ImportFile {
  /** The number of the line that `lines` yielded last. */
  line = 0;
  bytesRead = 0;

  private constructor(
    readonly name: string,
    /** Unknown for a pipe. */
    readonly size: number | undefined,
    private readonly read: () => AsyncIterable<Buffer>,
  ) {}

  static async open(path: string): Promise<ImportFile> {
    if (path === "-") return new ImportFile("standard input", undefined, () => process.stdin);
    await access(path, constants.R_OK).catch((error: unknown) => {
      const problem =
        codeOf(error) === "ENOENT" ? `There is no file ${path}` : `${path} cannot be read (${messageOf(error)})`;
      throw new MillraceError("usage", `${problem}. Check the path.`);
    });
    const found = await stat(path);
    if (found.isDirectory()) throw new MillraceError("usage", `${path} is a folder. Name the file to import.`);
    const read = (): AsyncIterable<Buffer> => createReadStream(path, { highWaterMark: CHUNK_BYTES });
    return new ImportFile(path, found.isFile() ? found.size : undefined, read);
  }

  /** The error for the line that `lines` yielded last. `problem` is half a sentence, such as "it is not JSON". */
  badLine(problem: string): MillraceError {
    return new MillraceError("input", `Line ${this.line} of ${this.name}: ${problem}. Nothing was changed.`);
  }

  /**
   * The lines that are not blank, in groups. The caller must read each group to its end before it asks for the next.
   */
  async *lines(): AsyncGenerator<Iterable<string>> {
    let [start, chunks] = await peek(this.counted());
    if (start.toString("hex", 0, 2) === "1f8b") [start, chunks] = await peek(this.gunzipped(chunks));
    const encoding = this.encodingOf(start);
    // UTF-8 is first read as Latin-1, which accepts any byte, and decoded line by line. So an error can name the bad
    // line.
    const decoder = new StringDecoder(encoding === "utf-8" ? "latin1" : "utf16le");
    let odd: Buffer = Buffer.alloc(0);
    let held = "";
    let afterReturn = false;
    for await (let chunk of chunks) {
      if (encoding === "utf-16be") {
        chunk = Buffer.concat([odd, chunk]);
        odd = chunk.subarray(chunk.length & ~1);
        chunk = chunk.subarray(0, chunk.length & ~1).swap16();
      }
      const text = decoder.write(chunk);
      if (text === "") continue;
      const lines = text
        .slice(afterReturn && text.startsWith("\n") ? 1 : 0)
        .split(text.includes("\r") ? /\r\n?|\n/ : "\n");
      afterReturn = text.endsWith("\r");
      lines[0] = held + lines[0]!;
      if (lines[0].length > limits.importLineBytes) {
        this.line++;
        throw this.badLine(
          `it is longer than ${formatBytes(limits.importLineBytes)}. Put each key on a line of its own`,
        );
      }
      held = lines.pop()!;
      yield this.numbered(lines, encoding);
    }
    yield this.numbered([held + decoder.end()], encoding);
  }

  private *numbered(lines: readonly string[], encoding: string): Generator<string> {
    for (let line of lines) {
      this.line++;
      if (encoding === "utf-8" && /[\x80-\xff]/.test(line)) {
        const bytes = Buffer.from(line, "latin1");
        if (!isUtf8(bytes)) throw this.badLine("it is not UTF-8. Save the file as UTF-8");
        line = bytes.toString();
      }
      // `trim` also removes a byte-order mark. Files that were concatenated have one at the start of each part.
      line = line.trim();
      // Some Windows tools end a file with Ctrl-Z.
      if (line !== "" && line !== "\x1a") yield line;
    }
  }

  /**
   * JSON starts with an ASCII character, so UTF-16 without a byte-order mark shows by a zero in its first two bytes.
   */
  private encodingOf(start: Buffer): "utf-8" | "utf-16le" | "utf-16be" {
    const hex = start.toString("hex", 0, 4);
    if (/^(0000|(fffe|..00)0000)/.test(hex))
      throw new MillraceError("input", `${this.name} is in UTF-32, or is not text. Save it as UTF-8.`);
    return /^(fffe|..00)/.test(hex) ? "utf-16le" : /^(feff|00)/.test(hex) ? "utf-16be" : "utf-8";
  }

  private async *counted(): AsyncGenerator<Buffer> {
    for await (const chunk of this.read()) {
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }

  private async *gunzipped(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      yield* pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
    } catch (error) {
      const problem = `${this.name} is a damaged gzip file (${messageOf(error)})`;
      throw new MillraceError("input", `${problem}, after line ${this.line}. Nothing was changed.`);
    }
  }
}

/** Returns the first four bytes or more, and a generator that still yields everything from the start. */
async function peek(chunks: AsyncGenerator<Buffer>): Promise<[Buffer, AsyncGenerator<Buffer>]> {
  let start = Buffer.alloc(0);
  while (start.length < 4) {
    const next = await chunks.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    try {
      yield start;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  return [start, all()];
}
