import { KeyReader, padded, wordsFor, type ValueCodec } from "@millrace/codec";
import { LOOKUP_KEYS, type KeyTable } from "@millrace/state";

/*
 * A block is the records that one task sends to one partition, in columns, each padded to 8 bytes:
 *
 *     header   the words below
 *     values   a double for each record, or one msgpack array if any value is not a number
 *     keys     for each record its hash, its length, and its bytes padded to a word
 *     times    a double for each record, if the block is timed
 */
export const Header = { stage: 0, input: 1, partition: 2, source: 3, count: 4, valueBytes: 5, keyWords: 6, flags: 7 };
/** The values are one msgpack array. */
export const PACKED = 1;
export const TIMED = 2;
export const HEADER_BYTES = 32;

type Interner = Pick<KeyTable, "internAll">;

const ids = new Int32Array(LOOKUP_KEYS);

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

  get count(): number {
    return this.header[Header.count]!;
  }

  get byteLength(): number {
    const { header } = this;
    return blockBytes(
      header[Header.valueBytes]!,
      header[Header.keyWords]!,
      header[Header.flags]! & TIMED ? this.count : 0,
    );
  }

  /** With a `table`, the keys are interned in it, some way ahead of the reader. */
  read(codec: ValueCodec, table?: Interner): BlockReader {
    const { bytes, header } = this;
    const valueBytes = header[Header.valueBytes]!;
    const values =
      header[Header.flags]! & PACKED
        ? (codec.decode(bytes, HEADER_BYTES, HEADER_BYTES + valueBytes) as unknown[])
        : undefined;
    const numbers = new Float64Array(bytes.buffer, bytes.byteOffset + HEADER_BYTES, values ? 0 : header[Header.count]);
    return new BlockReader(this.keyColumn(), numbers, values, table);
  }

  /** Each record's event time, if the block is timed. */
  timeColumn(): Float64Array | undefined {
    const { bytes, header, count } = this;
    if (!(header[Header.flags]! & TIMED)) return undefined;
    return new Float64Array(bytes.buffer, bytes.byteOffset + this.byteLength - 8 * count, count);
  }

  keyColumn(): Int32Array {
    const { bytes, header } = this;
    const keysAt = bytes.byteOffset + HEADER_BYTES + padded(header[Header.valueBytes]!);
    return new Int32Array(bytes.buffer, keysAt, header[Header.keyWords]);
  }
}

export function blockBytes(valueBytes: number, keyWords: number, times: number): number {
  return HEADER_BYTES + padded(valueBytes) + padded(keyWords * 4) + 8 * times;
}

/** A cursor over a block's records. After `next`, the key is the `length` bytes at `words[at]`. */
export class BlockReader {
  at = 0;
  length = 0;
  private index = -1;
  private keys: KeyReader | undefined;

  constructor(
    readonly words: Int32Array,
    private readonly numbers: Float64Array,
    private readonly values: unknown[] | undefined,
    private readonly table: Interner | undefined,
  ) {}

  next(): boolean {
    const { words } = this;
    const start = this.at + wordsFor(this.length);
    if (start >= words.length) return false;
    if (++this.index % LOOKUP_KEYS === 0) this.table?.internAll(words, start, words.length, ids);
    this.length = words[start + 1]!;
    this.at = start + 2;
    return true;
  }

  /** The key's id in the table. */
  id(): number {
    return ids[this.index % LOOKUP_KEYS]!;
  }

  hash(): number {
    return this.words[this.at - 2]!;
  }

  key(): unknown {
    this.keys ??= keyReaderOf(this.words);
    return this.keys.keyAt(this.at * 4, this.length);
  }

  value(): unknown {
    return this.values === undefined ? this.numbers[this.index] : this.values[this.index];
  }
}

function keyReaderOf({ buffer, byteOffset, byteLength }: Int32Array): KeyReader {
  const bytes = Buffer.from(buffer, byteOffset, byteLength);
  return new KeyReader(bytes, bytes.toString("latin1"));
}
