import { KeyTable } from "@millrace/state";
import type { BlockBuilder } from "../shuffle/block-builder.js";
import { CombinerTable } from "./combiner-table.js";

/** Lends out things that are costly to grow. What a failed task does not give back is simply dropped. */
class Pool<T> {
  private readonly free: T[] = [];

  constructor(private readonly create: () => T) {}

  take(): T {
    return this.free.pop() ?? this.create();
  }

  /** `item` must be empty again. */
  giveBack(item: T): void {
    this.free.push(item);
  }
}

/** Working memory that outlives a batch, so that a steady job allocates none. */
export class Scratch {
  readonly builders = new Pool<BlockBuilder[]>(() => []);
  readonly tables = new Pool(() => new KeyTable());
  readonly combiners = new Pool(() => new CombinerTable());
  readonly marks = new Pool(() => new Int32Array(0));
}
