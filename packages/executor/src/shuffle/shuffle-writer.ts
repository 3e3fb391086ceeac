import { shardOf, type EncodedKey, type ValueCodec } from "@millrace/codec";
import { definitionError, operatorFailure, preview, type Origin } from "@millrace/shared";
import { BlockBuilder, type BlockAddress } from "./block-builder.js";
import type { Outbox } from "./exchange.js";

/** A block is cut here, so that one hot key cannot make it grow with its task. */
const BLOCK_KEY_WORDS = 128 * 1024;
const NO_KEY = new Int32Array(0);

export interface ShuffleTarget extends Omit<BlockAddress, "partition"> {
  readonly origin: Origin;
  readonly partitions: number;
  /** Set for a local shuffle, in which every record must go to this partition, since no other one waits for it. */
  readonly only: number | undefined;
  readonly outbox: Outbox;
  readonly codec: ValueCodec;
}

/** Sorts one task's records into blocks for the partitions of one stage. */
export class ShuffleWriter {
  /** `builders` are empty, and are empty again after `flush`. */
  constructor(
    private readonly target: ShuffleTarget,
    private readonly builders: BlockBuilder[],
  ) {
    while (builders.length < target.partitions) builders.push(new BlockBuilder());
  }

  addKeyed(words: Int32Array, at: number, length: number, hash: number, value: unknown): void {
    const partition = shardOf(hash, this.target.partitions);
    const builder = this.builders[partition]!;
    builder.add(words, at, length, hash, value);
    if (builder.keyWords >= BLOCK_KEY_WORDS) this.send(partition);
  }

  addTimed(key: EncodedKey, value: unknown, time: number): void {
    this.builders[shardOf(key.hash, this.target.partitions)]!.addTime(time);
    this.addKeyed(key.words, 0, key.length, key.hash, value);
  }

  addTo(partition: number, value: unknown): void {
    const builder = this.builders[partition]!;
    builder.add(NO_KEY, 0, 0, 0, value);
    if (builder.keyWords >= BLOCK_KEY_WORDS) this.send(partition);
  }

  flush(): void {
    for (let partition = 0; partition < this.target.partitions; partition++) {
      if (this.builders[partition]!.count > 0) this.send(partition);
    }
  }

  private send(partition: number): void {
    const { stage, input, source, origin, only, outbox, codec } = this.target;
    if (only !== undefined && partition !== only) {
      throw definitionError(origin, "a function before it changed a key in place. Return a new pair from map instead.");
    }
    const refuse = (key: unknown, error: unknown): never => {
      throw operatorFailure(origin, error, key === undefined ? "a record" : `a value of the key ${preview(key)}`);
    };
    outbox.post(this.builders[partition]!.build({ stage, input, partition, source }, outbox, codec, refuse));
  }
}
