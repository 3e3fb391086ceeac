import { decodeKey, KeyTag, padded, wordsFor, type ValueCodec } from "@millrace/shared";

/*
 * A block is the records that one task sends to one partition, in columns, each padded to 8 bytes:
 *
 *     header   the words below
 *     values   a double for each record, or one msgpack array if any value is not a number
 *     keys     for each record its hash, its length, and its bytes padded to a word
 */
export const Header = { stage: 0, input: 1, partition: 2, source: 3, count: 4, valueBytes: 5, keyWords: 6, packed: 7 };
export const HEADER_BYTES = 32;

/** A table that the block's keys are about to be looked up in. It may overwrite `hashes`. */
export interface Prefetcher {
  prefetch(hashes: Int32Array, count: number): void;
}

const hashesAhead = new Int32Array(128);

export class Block {
  private readonly header: Int32Array;

  /** `bytes` is aligned to 8, and may run on past the block. */
  constructor(readonly bytes: Buffer) {
    this.header = new Int32Array(bytes.buffer, bytes.byteOffset, HEADER_BYTES / 4);
  }

  /** The stage that reads it. */
  get stage(): number {
    return this.header[Header.stage]!;
  }

  /** Which of that stage's parents it belongs to. */
  get input(): number {
    return this.header[Header.input]!;
  }

  get partition(): number {
    return this.header[Header.partition]!;
  }

  /** The partition that it came from. Reading blocks in this order keeps records in source order. */
  get source(): number {
    return this.header[Header.source]!;
  }

  get byteLength(): number {
    return blockBytes(this.header[Header.valueBytes]!, this.header[Header.keyWords]!);
  }

  read(codec: ValueCodec, table?: Prefetcher): BlockReader {
    const { bytes, header } = this;
    const valueBytes = header[Header.valueBytes]!;
    const values =
      header[Header.packed] === 1
        ? (codec.decode(bytes, HEADER_BYTES, HEADER_BYTES + valueBytes) as unknown[])
        : undefined;
    const numbers = new Float64Array(bytes.buffer, bytes.byteOffset + HEADER_BYTES, values ? 0 : header[Header.count]);
    const keysAt = HEADER_BYTES + padded(valueBytes);
    return new BlockReader(bytes.subarray(keysAt, keysAt + header[Header.keyWords]! * 4), numbers, values, table);
  }
}

export function blockBytes(valueBytes: number, keyWords: number): number {
  return HEADER_BYTES + padded(valueBytes) + padded(keyWords * 4);
}

/** A cursor over a block's records. After `next`, the key is the `length` bytes at `words[at]`. */
export class BlockReader {
  readonly words: Int32Array;
  at = 0;
  length = 0;
  hash = 0;
  private index = -1;
  private prefetchAt = 0;
  /** The whole key column as one string, since cutting keys from it is much cheaper than decoding each. */
  private text: string | undefined;

  constructor(
    private readonly keyBytes: Buffer,
    private readonly numbers: Float64Array,
    private readonly values: unknown[] | undefined,
    private readonly table: Prefetcher | undefined,
  ) {
    this.words = new Int32Array(keyBytes.buffer, keyBytes.byteOffset, keyBytes.length / 4);
  }

  next(): boolean {
    const start = this.at + wordsFor(this.length);
    if (start >= this.words.length) return false;
    if (start === this.prefetchAt) this.prefetch(start);
    this.hash = this.words[start]!;
    this.length = this.words[start + 1]!;
    this.at = start + 2;
    this.index++;
    return true;
  }

  key(): unknown {
    const start = this.at * 4;
    if ((this.words[this.at]! & 0xff) !== KeyTag.ascii) return decodeKey(this.keyBytes, start, this.length);
    this.text ??= this.keyBytes.toString("latin1");
    return this.text.substring(start + 1, start + this.length);
  }

  value(): unknown {
    return this.values === undefined ? this.numbers[this.index] : this.values[this.index];
  }

  private prefetch(start: number): void {
    const { words, table } = this;
    if (!table) return;
    let count = 0;
    let at = start;
    for (; at < words.length && count < hashesAhead.length; at += 2 + wordsFor(words[at + 1]!))
      hashesAhead[count++] = words[at]!;
    table.prefetch(hashesAhead, count);
    this.prefetchAt = at;
  }
}
