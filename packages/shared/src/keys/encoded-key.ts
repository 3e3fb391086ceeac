import { formatBytes, limits } from "../limits.js";
import { describeType, UnstorableError } from "../values/unstorable.js";
import { hashKey } from "./hash.js";
import { KeyTag } from "./tags.js";

const KEY_CURE =
  "A key is a string, number, bigint, boolean, null, Date or bytes, or an array or plain object of these";
/** Up to this length a loop beats the call into Node's native encoder. */
const SHORT_STRING = 48;

/** A reusable buffer that holds one key's canonical bytes, padded with zeros to a whole word, and their hash. */
export class EncodedKey {
  readonly words = new Int32Array(limits.keyBytes / 4 + 8);
  readonly bytes = Buffer.from(this.words.buffer);
  length = 0;
  hash = 0;

  /** Throws an `UnstorableError` for what cannot be a key. */
  set(key: unknown): void {
    if (typeof key !== "string" || key.length > SHORT_STRING || !this.setShortAscii(key)) {
      this.length = 0;
      this.write(key, 0);
      for (let i = this.length; (i & 3) !== 0; i++) this.bytes[i] = 0;
    }
    this.hash = hashKey(this.words, 0, this.length);
  }

  private setShortAscii(key: string): boolean {
    const { words } = this;
    let word: number = KeyTag.ascii;
    let seen = 0;
    let position = 1;
    for (; position <= key.length; position++) {
      const code = key.charCodeAt(position - 1);
      seen |= code;
      word |= code << ((position & 3) << 3);
      if ((position & 3) === 3) {
        words[position >>> 2] = word;
        word = 0;
      }
    }
    words[position >>> 2] = word;
    this.length = position;
    return seen < 0x80;
  }

  private write(key: unknown, depth: number): void {
    if (depth > limits.nestingDepth) {
      throw new UnstorableError(`the key contains itself, or nests deeper than ${limits.nestingDepth} levels`);
    }
    if (typeof key === "string") this.writeString(key, depth);
    else if (typeof key === "number") this.writeNumber(KeyTag.number, key);
    else if (typeof key === "bigint") this.writeText(KeyTag.bigint, key.toString(), "latin1", depth);
    else if (typeof key === "boolean") this.begin(key ? KeyTag.true : KeyTag.false, 0);
    else if (key === null) this.begin(KeyTag.null, 0);
    else if (key instanceof Date) this.writeNumber(KeyTag.date, key.getTime());
    else if (key instanceof Uint8Array) this.bytes.set(key, this.beginSized(KeyTag.bytes, key.length, depth));
    else if (Array.isArray(key)) {
      this.writeCount(KeyTag.array, key.length);
      for (const item of key) this.write(item, depth + 1);
    } else if (isPlainObject(key)) {
      const names = Object.keys(key).sort();
      this.writeCount(KeyTag.object, names.length);
      for (const name of names) {
        this.writeString(name, depth + 1);
        this.write(key[name], depth + 1);
      }
    } else {
      throw new UnstorableError(`the key ${depth === 0 ? "is" : "contains"} ${describeType(key)}. ${KEY_CURE}`);
    }
  }

  private writeString(text: string, depth: number): void {
    if (text.length > limits.keyBytes) throw tooLarge();
    if (!text.isWellFormed()) this.writeText(KeyTag.utf16, text, "utf16le", depth);
    else this.writeText(Buffer.byteLength(text) === text.length ? KeyTag.ascii : KeyTag.utf8, text, "utf8", depth);
  }

  private writeText(tag: number, text: string, encoding: BufferEncoding, depth: number): void {
    this.bytes.write(text, this.beginSized(tag, Buffer.byteLength(text, encoding), depth), encoding);
  }

  private writeNumber(tag: number, value: number): void {
    const at = this.begin(tag, 8);
    // A NaN's sign and payload depend on how it was made, so they are not copied.
    if (Number.isNaN(value)) this.bytes.writeBigUInt64LE(0x7ff8_0000_0000_0000n, at);
    else this.bytes.writeDoubleLE(value === 0 ? 0 : value, at);
  }

  private writeCount(tag: number, count: number): void {
    if (count >= limits.keyBytes) throw tooLarge();
    this.bytes.writeUInt16LE(count, this.begin(tag, 2));
  }

  private beginSized(tag: number, size: number, depth: number): number {
    if (depth === 0) return this.begin(tag, size);
    return this.bytes.writeUInt16LE(size, this.begin(tag, size + 2));
  }

  /** Writes the tag, reserves `size` bytes after it, and returns where they start. */
  private begin(tag: number, size: number): number {
    const at = this.length + 1;
    if (at + size > limits.keyBytes) throw tooLarge();
    this.bytes[this.length] = tag;
    this.length = at + size;
    return at;
  }
}

function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

function tooLarge(): UnstorableError {
  return new UnstorableError(
    `the key is larger than ${formatBytes(limits.keyBytes)}. Use a digest or an id as the key`,
  );
}
