import { decodeKey, padded, wordsFor, type ValueCodec } from "@millrace/codec";
import { copyWords, grown } from "@millrace/state";
import { Block, blockBytes, Header, HEADER_BYTES, PACKED, TIMED } from "./block.js";
import type { Outbox } from "./exchange.js";

export type BlockAddress = Pick<Block, "stage" | "input" | "partition" | "source">;

/** Gathers one partition's records. It is reused, so its columns are allocated once. */
export class BlockBuilder {
  count = 0;
  keyWords = 0;
  private keys = new Int32Array(64);
  private numbers = new Float64Array(16);
  /** Takes over from `numbers` at the first value that is not one. */
  private values: unknown[] | undefined;
  private times = new Float64Array(0);
  private timeCount = 0;

  /** Gives the next record an event time. Either all records of a block have one, or none has. */
  addTime(time: number): void {
    if (this.timeCount === this.times.length) this.times = grown(this.times, this.timeCount + 16);
    this.times[this.timeCount++] = time;
  }

  add(words: Int32Array, at: number, length: number, hash: number, value: unknown): void {
    const start = this.keyWords;
    const size = wordsFor(length);
    this.keyWords = start + 2 + size;
    if (this.keyWords > this.keys.length) this.keys = grown(this.keys, this.keyWords);
    const { keys } = this;
    keys[start] = hash;
    keys[start + 1] = length;
    copyWords(words, at, keys, start + 2, size);

    const index = this.count++;
    if (typeof value === "number" && this.values === undefined) {
      if (index === this.numbers.length) this.numbers = grown(this.numbers, index + 1);
      this.numbers[index] = value;
    } else {
      this.values ??= Array.from(this.numbers.subarray(0, index));
      this.values.push(value);
    }
  }

  /** Empties the builder into a block. `refuse` gets the key, if there is one, of a value that cannot be sent. */
  build(
    address: BlockAddress,
    outbox: Pick<Outbox, "allocate">,
    codec: ValueCodec,
    refuse: (key: unknown, error: unknown) => never,
  ): Block {
    const values = this.values
      ? this.pack(this.values, codec, refuse)
      : new Uint8Array(this.numbers.buffer, 0, this.count * 8);
    const bytes = outbox.allocate(
      address.stage,
      address.partition,
      blockBytes(values.length, this.keyWords, this.timeCount),
    );
    const header = new Int32Array(bytes.buffer, bytes.byteOffset, HEADER_BYTES / 4);
    header[Header.stage] = address.stage;
    header[Header.input] = address.input;
    header[Header.partition] = address.partition;
    header[Header.source] = address.source;
    header[Header.count] = this.count;
    header[Header.valueBytes] = values.length;
    header[Header.keyWords] = this.keyWords;
    header[Header.flags] = (this.values ? PACKED : 0) | (this.timeCount > 0 ? TIMED : 0);
    bytes.set(values, HEADER_BYTES);
    bytes.set(new Uint8Array(this.keys.buffer, 0, this.keyWords * 4), HEADER_BYTES + padded(values.length));
    if (this.timeCount > 0)
      bytes.set(new Uint8Array(this.times.buffer, 0, this.timeCount * 8), bytes.length - this.timeCount * 8);
    this.count = 0;
    this.timeCount = 0;
    this.keyWords = 0;
    this.values = undefined;
    return new Block(bytes);
  }

  private pack(values: unknown[], codec: ValueCodec, refuse: (key: unknown, error: unknown) => never): Uint8Array {
    try {
      return codec.encodeList(values);
    } catch (listError) {
      for (let index = 0, at = 0; index < values.length; index++, at += 2 + wordsFor(this.keys[at + 1]!)) {
        try {
          codec.encode(values[index]);
        } catch (error) {
          const length = this.keys[at + 1]!;
          refuse(length === 0 ? undefined : decodeKey(Buffer.from(this.keys.buffer), (at + 2) * 4, length), error);
        }
      }
      throw listError;
    }
  }
}
