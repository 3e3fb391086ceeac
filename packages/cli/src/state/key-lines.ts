import { EntryBuffer } from "@millrace/checkpoint";
import { EncodedKey, ValueCodec } from "@millrace/codec";
import { fromJson, NotState, parseExactly, toJson } from "@millrace/driver";
import { formatBytes, limits, MillraceError, preview, UnstorableError, type RegisteredClass } from "@millrace/shared";
import type { ImportFile } from "./import-file.js";

/** A blob of about this size fits in one gRPC message. */
const BLOB_BYTES = 768 * 1024;
/** Far more than any job registers. There is a limit because each new class makes the codec be built again. */
const MOST_CLASSES = 1000;
const SHAPE = 'Each line must be {"key":…,"value":…}';

export function keyLine(key: unknown, value: unknown, version = 1): string {
  return `${JSON.stringify({ key: toJson(key), value: toJson(value), version: version > 1 ? version : undefined })}\n`;
}

/** Turns the lines that `keyLine` makes into blobs of state entries. */
export class KeyLines {
  count = 0;
  /** The version of the state that the lines so far have. */
  version = 1;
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
    if (!("key" in pair && "value" in pair) || Object.keys(pair).length > ("version" in pair ? 3 : 2)) {
      if ("crc32" in pair) throw new NotState("it is part of a whole job. Import that without naming an operator");
      throw new NotState(`it has the properties ${preview(Object.keys(pair))}. ${SHAPE}`);
    }
    this.noteVersion("version" in pair ? pair.version : 1);
    this.key.set(fromJson(pair.key));
    const value = fromJson(pair.value, this.instantiate);
    const state = typeof value === "number" ? value : this.codec.encode(value);
    if (typeof state !== "number" && state.length > limits.valueBytes)
      throw new NotState(`its value is larger than ${formatBytes(limits.valueBytes)}. Spread it over several keys`);
    this.entries.add(this.key, state);
    this.count++;
  }

  private noteVersion(version: unknown): void {
    if (typeof version !== "number" || !Number.isInteger(version) || version < 1 || version >= 2 ** 31)
      throw new NotState(`its version is ${preview(version)}, and must be a whole number of at least 1`);
    if (this.count > 0 && version !== this.version)
      throw new NotState(`it has version ${version}, and the lines before it have ${this.version}. Import one version`);
    this.version = version;
  }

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
