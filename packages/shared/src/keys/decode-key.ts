import { MillraceError } from "../errors.js";
import { KeyTag } from "./tags.js";

/** The key whose canonical encoding is the `length` bytes at `start`. */
export function decodeKey(bytes: Buffer, start: number, length: number): unknown {
  if (bytes[start] === KeyTag.ascii) return bytes.toString("latin1", start + 1, start + length);
  return new KeyReader(bytes, start, start + length).read(false);
}

class KeyReader {
  constructor(
    private readonly bytes: Buffer,
    private position: number,
    private readonly end: number,
  ) {}

  read(nested: boolean): unknown {
    const tag = this.bytes[this.take(1)];
    switch (tag) {
      case KeyTag.ascii:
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
        return Array.from({ length: this.count() }, () => this.read(true));
      case KeyTag.object:
        return Object.fromEntries(Array.from({ length: this.count() }, () => [this.read(true), this.read(true)]));
      default:
        throw damaged();
    }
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
