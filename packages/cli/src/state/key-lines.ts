import { EntryBuffer, writeView } from "@millrace/checkpoint";
import { EncodedKey, ValueCodec } from "@millrace/codec";
import { fromJson, NotState, parseExactly, toJson, type AboutKeys } from "@millrace/driver";
import { formatBytes, limits, MillraceError, preview, UnstorableError, type RegisteredClass } from "@millrace/shared";
import type { ImportFile } from "./import-file.js";
import { NOTES, notesOf, readNotes } from "./line-notes.js";

/** A blob of about this size fits in one gRPC message. */
const BLOB_BYTES = 768 * 1024;
/** Far more than any job registers. There is a limit because each new class makes the codec be built again. */
const MOST_CLASSES = 1000;
const PROPERTIES = new Set(["key", "value", ...NOTES]);
const SHAPE = 'Each line must be {"key":…,"value":…}';

export function keyLine(key: unknown, value: unknown, about: AboutKeys = { version: 1 }): string {
  return `${JSON.stringify({ key: toJson(key), value: toJson(value), ...notesOf(about) })}\n`;
}

/** Turns the lines that `keyLine` makes into blobs of state entries. */
export class KeyLines {
  count = 0;
  /** What the lines so far say of their keys. */
  about: AboutKeys | undefined;
  private readonly key = new EncodedKey();
  private readonly entries = new EntryBuffer();
  private readonly classes = new Map<string, RegisteredClass>();
  private codec = new ValueCodec([]);

  /** `replacing` says that the file is to take the place of all other keys. */
  constructor(
    private readonly file: ImportFile,
    private readonly replacing: boolean,
  ) {}

  async *blobs(): AsyncGenerator<Uint8Array> {
    for await (const lines of this.file.lines()) {
      try {
        for (const line of lines) this.add(line);
      } catch (error) {
        throw error instanceof NotState || error instanceof UnstorableError ? this.file.badLine(error.message) : error;
      }
      if (this.entries.bytes >= BLOB_BYTES) yield this.entries.take();
    }
    if (this.entries.bytes > 0) yield this.entries.take();
    if (this.count > 0 || !this.replacing) return;
    // A failed export leaves an empty file, and importing that must not delete every key.
    const cure = "To delete every key, submit the job with --drop-state.";
    throw new MillraceError("input", `There are no keys in ${this.file.name}, so nothing was changed. ${cure}`);
  }

  private add(line: string): void {
    if (line[0] === "[" || line === "{")
      throw new NotState(`it starts ${line === "{" ? "indented JSON" : "an array"}. ${SHAPE}, as \`jq -c\` writes it`);
    const pair = parseExactly(line);
    if (typeof pair !== "object" || pair === null) throw new NotState(`it is ${preview(pair)}. ${SHAPE}`);
    if (!("key" in pair && "value" in pair) || !Object.keys(pair).every((name) => PROPERTIES.has(name))) {
      if ("crc32" in pair) throw new NotState("it is part of a whole job. Import that without naming an operator");
      throw new NotState(`it has the properties ${preview(Object.keys(pair))}. ${SHAPE}`);
    }
    this.about = readNotes(pair, this.about);
    this.key.set(fromJson(pair.key));
    const value = fromJson(pair.value, this.instantiate);
    if (this.about.layout) writeView(this.key, value, this.about.layout, this.addEntry);
    else this.addEntry(this.key, value);
    this.count++;
  }

  private readonly addEntry = (key: Pick<EncodedKey, "words" | "length">, value: unknown): void => {
    const state = typeof value === "number" ? value : this.codec.encode(value);
    if (typeof state !== "number" && state.length > limits.valueBytes)
      throw new NotState(`its value is larger than ${formatBytes(limits.valueBytes)}. Spread it over several keys`);
    this.entries.add(key, state);
  };

  /**
   * The job's classes are not at hand. An instance is stored as a name and fields, so any class of that name will do.
   */
  private readonly instantiate = (name: string, fields: object): object => {
    const packed = Array.isArray(fields);
    const fits = name === "StatCounter" ? packed && fields.length === 5 && fields.every(isNumber) : !packed;
    if (!fits) {
      const form = name === "StatCounter" ? "a list of five numbers" : "an object";
      throw new NotState(`the fields of the class ${preview(name)} must be ${form}`);
    }
    if (!this.classes.has(name)) {
      if (this.classes.size === MOST_CLASSES) throw new NotState(`the file names more than ${MOST_CLASSES} classes`);
      const asList = { pack: (instance: object) => Object.values(instance) as unknown[], unpack: () => ({}) };
      this.classes.set(name, { name, prototype: {}, packed: packed ? asList : undefined });
      this.codec = new ValueCodec([...this.classes.values()]);
    }
    return Object.setPrototypeOf({ ...fields }, this.classes.get(name)!.prototype) as object;
  };
}

function isNumber(value: unknown): boolean {
  return typeof value === "number";
}
