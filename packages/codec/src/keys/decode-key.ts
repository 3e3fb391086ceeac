import { MillraceError } from "@millrace/shared";
import { KeyTag } from "./tags.js";

/** The key whose canonical encoding is the `length` bytes at `start`. */
export function decodeKey(bytes: Buffer, start: number, length: number): unknown {
  return new KeyReader(bytes).keyAt(start, length);
}

/** Decodes any number of keys from one buffer. */
export class KeyReader {
  private position = 0;
  private end = 0;

  /** `latin1` is `bytes` as one string. Cutting ASCII text from it is much cheaper than decoding each key. */
  constructor(
    private readonly bytes: Buffer,
    private readonly latin1?: string,
  ) {}

  keyAt(start: number, length: number): unknown {
    if (this.bytes[start] === KeyTag.ascii) return this.ascii(start + 1, start + length);
    this.position = start;
    this.end = start + length;
    return this.read(false);
  }

  private read(nested: boolean): unknown {
    const tag = this.bytes[this.take(1)];
    switch (tag) {
      case KeyTag.ascii:
        return this.ascii(this.takeSized(nested), this.position);
      case KeyTag.utf8:
        return this.text("utf8", nested);
      case KeyTag.utf16:
        return this.text("utf16le", nested);
      case KeyTag.number:
        return this.bytes.readDoubleLE(this.take(8));
      case KeyTag.bigint:
        return BigInt(this.text("latin1", nested));
      case KeyTag.false:
        return false;
      case KeyTag.true:
        return true;
      case KeyTag.null:
        return null;
      case KeyTag.date:
        return new Date(this.bytes.readDoubleLE(this.take(8)));
      case KeyTag.bytes:
        return Buffer.from(this.bytes.subarray(this.takeSized(nested), this.position));
      case KeyTag.array:
        return this.items();
      case KeyTag.object:
        return this.fields();
      default:
        throw damaged();
    }
  }

  private items(): unknown[] {
    const items: unknown[] = [];
    for (let left = this.count(); left > 0; left--) items.push(this.read(true));
    return items;
  }

  private fields(): object {
    const entries: [string, unknown][] = [];
    for (let left = this.count(); left > 0; left--) entries.push([this.read(true) as string, this.read(true)]);
    return Object.fromEntries(entries);
  }

  private ascii(start: number, end: number): string {
    return this.latin1 === undefined ? this.bytes.toString("latin1", start, end) : this.latin1.substring(start, end);
  }

  private text(encoding: BufferEncoding, nested: boolean): string {
    return this.bytes.toString(encoding, this.takeSized(nested), this.position);
  }

  private count(): number {
    return this.bytes.readUInt16LE(this.take(2));
  }

  private takeSized(nested: boolean): number {
    return this.take(nested ? this.count() : this.end - this.position);
  }

  private take(size: number): number {
    const at = this.position;
    if (at + size > this.end) throw damaged();
    this.position += size;
    return at;
  }
}

function damaged(): MillraceError {
  return new MillraceError("corrupt", "A stored key is damaged. Restore the checkpoint from a backup.");
}
