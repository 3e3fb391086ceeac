import { describeType, formatBytes, limits, UnstorableError } from "@millrace/shared";
import { hashKey } from "./hash.js";
import { KeyTag } from "./tags.js";

const KEY_CURE =
  "A key is a string, number, bigint, boolean, null, Date or bytes, or an array or plain object of these";
/** Up to this length a loop beats the call into Node's native encoder. */
const SHORT_STRING = 48;

/** A reusable buffer that holds one key's canonical bytes, padded with zeros to a whole word, and their hash. */
export class EncodedKey {
  /** Text is written before its size is checked, so there is room for a whole short string past the limit. */
  readonly words = new Int32Array(limits.keyBytes / 4 + SHORT_STRING + 8);
  readonly bytes = Buffer.from(this.words.buffer);
  private readonly view = new DataView(this.words.buffer);
  length = 0;
  hash = 0;

  /** Throws an `UnstorableError` for what cannot be a key. */
  set(key: unknown): void {
    if (typeof key !== "string" || key.length > SHORT_STRING || key === "" || !this.setShortAscii(key))
      this.setAny(key);
    this.hash = hashKey(this.words, 0, this.length);
  }

  /**
   * The fast path for a short string. It returns false if the string is not ASCII.
   *
   * It writes four characters at a time. The last word may have fewer, but an `if` on the key's length would be
   * mispredicted for most keys. So each `has…` is a mask, all ones or all zeros: past the end of the string, it turns the
   * index into 0 and the character into 0.
   */
  private setShortAscii(key: string): boolean {
    const { words } = this;
    const { length } = key;
    let first: number = KeyTag.ascii;
    let seen = 0;
    for (let at = 0; ; at += 4) {
      const hasSecond = (at - length) >> 31;
      const hasThird = (at + 1 - length) >> 31;
      const hasFourth = (at + 2 - length) >> 31;
      const second = key.charCodeAt(at & hasSecond) & hasSecond;
      const third = key.charCodeAt((at + 1) & hasThird) & hasThird;
      const fourth = key.charCodeAt((at + 2) & hasFourth) & hasFourth;
      seen |= first | second | third | fourth;
      words[at >>> 2] = first | (second << 8) | (third << 16) | (fourth << 24);
      if (at + 3 >= length || seen >= 0x80) break;
      first = key.charCodeAt(at + 3);
    }
    this.length = length + 1;
    return seen < 0x80;
  }

  private setAny(key: unknown): void {
    this.length = 0;
    this.write(key, 0);
    this.view.setInt32(this.length, 0);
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
    const start = this.length + (depth === 0 ? 1 : 3);
    const size = text.length <= SHORT_STRING ? putShortUtf8(text, this.bytes, start) : this.bytes.write(text, start);
    // Only text beyond ASCII can be ill-formed.
    if (size !== text.length && !text.isWellFormed()) this.writeText(KeyTag.utf16, text, "utf16le", depth);
    else this.beginSized(size === text.length ? KeyTag.ascii : KeyTag.utf8, size, depth);
  }

  private writeText(tag: number, text: string, encoding: BufferEncoding, depth: number): void {
    this.bytes.write(text, this.beginSized(tag, Buffer.byteLength(text, encoding), depth), encoding);
  }

  private writeNumber(tag: number, value: number): void {
    const at = this.begin(tag, 8);
    // A NaN's sign and payload depend on how it was made, so they are not copied.
    if (Number.isNaN(value)) this.bytes.writeBigUInt64LE(0x7ff8_0000_0000_0000n, at);
    else this.view.setFloat64(at, value === 0 ? 0 : value, true);
  }

  private writeCount(tag: number, count: number): void {
    if (count >= limits.keyBytes) throw tooLarge();
    this.view.setUint16(this.begin(tag, 2), count, true);
  }

  private beginSized(tag: number, size: number, depth: number): number {
    if (depth === 0) return this.begin(tag, size);
    const at = this.begin(tag, size + 2);
    this.view.setUint16(at, size, true);
    return at + 2;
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

/**
 * Writes the text as UTF-8, and returns the number of bytes. If it has a lone surrogate, the caller must discard them.
 */
function putShortUtf8(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let index = 0; index < text.length; index++) {
    const code = text.codePointAt(index)!;
    if (code < 0x80) {
      bytes[at++] = code;
      continue;
    }
    const following = code < 0x800 ? 1 : code < 0x1_0000 ? 2 : 3;
    bytes[at++] = (0xff80 >> following) | (code >> (6 * following));
    for (let shift = 6 * following - 6; shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((code >> shift) & 0x3f);
    if (following === 3) index++;
  }
  return at - start;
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
