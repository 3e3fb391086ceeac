import { lostBlob } from "@millrace/checkpoint";
import { joinBytes, openFrames, type ValueCodec } from "@millrace/codec";
import type { Named, StateBlob } from "@millrace/shared";
import { applyBlob, encodeBase, encodeDelta, StateTable } from "@millrace/state";
import { joinable, type CompactionBudget } from "./compaction.js";

export type Chain = readonly Named<StateBlob>[];
export type FetchBlobs = (names: readonly string[]) => Promise<(Uint8Array | undefined)[]>;

/** Where an attempt's blobs go. */
export interface BlobSink {
  readonly fetch: FetchBlobs;
  add(info: StateBlob, bytes: Uint8Array): string;
  drop(blobs: Chain): void;
}

const FETCH_BYTES = 16 * 1024 * 1024;
const BASE = -1;

/** A state table, together with the chain of blobs that the store holds for it. */
export class Shard {
  table: StateTable;
  private chain: Chain = [];
  private pendingChain: Chain | undefined;

  constructor(
    readonly operator: string,
    readonly index: number,
    private readonly codec: ValueCodec,
    private readonly timeoutMs?: number,
  ) {
    this.table = new StateTable(codec, timeoutMs);
  }

  /** Brings the table to `chain`, reading only what it lacks. After a failure the shard must not be used. */
  async restore(chain: Chain, fetch: FetchBlobs): Promise<void> {
    if (!this.chain.every((blob, position) => blob.name === chain[position]?.name)) {
      this.table = new StateTable(this.codec, this.timeoutMs);
      this.chain = [];
    }
    for (const group of inGroups(chain.slice(this.chain.length))) {
      const blobs = await fetch(group.map(({ name }) => name));
      group.forEach(({ name, bytes }, position) => {
        const blob = blobs[position];
        if (blob?.length !== bytes || !applyBlob(this.table, blob)) {
          throw lostBlob(`Shard ${this.index} of "${this.operator}"`, name, blob);
        }
      });
    }
    this.chain = chain;
  }

  /** Writes what the sealed batch changed. Without a budget the chain only grows, so that a reader can follow it. */
  async checkpoint(batch: number, sink: BlobSink, budget: CompactionBudget | undefined): Promise<void> {
    const ids = this.table.unsavedIds();
    if (ids.length === 0) return;
    const write = (replaced: Chain, level: number, blobs: readonly Uint8Array[]): void => {
      sink.drop(replaced);
      const added = blobs.map((bytes, part) => {
        const { operator, index: shard } = this;
        const info: StateBlob = { kind: "state", operator, shard, batch, part, level, bytes: bytes.length };
        return { ...info, name: sink.add(info, bytes) };
      });
      this.pendingChain = [...this.chain.slice(0, this.chain.length - replaced.length), ...added];
    };

    const delta = encodeDelta(this.table, ids);
    const deltaBytes = delta.reduce((sum, blob) => sum + blob.length, 0);
    if (budget?.allowsBase(this.chain, deltaBytes, this.table.liveBytes)) {
      return write(this.chain, BASE, encodeBase(this.table));
    }
    const tail = budget ? joinable(this.chain, deltaBytes, this.index) : [];
    if (tail.length === 0) return write([], 0, delta);

    const stored = await sink.fetch(tail.map(({ name }) => name));
    const intact = stored.filter((blob) => blob !== undefined).filter(openFrames);
    // Memory still has what the store lost, so a base mends the chain.
    if (intact.length < tail.length) return write(this.chain, BASE, encodeBase(this.table));
    write(tail, tail[0]!.level + 1, [joinBytes([...intact, ...delta])]);
  }

  commit(): void {
    this.table.commit();
    this.chain = this.pendingChain ?? this.chain;
    this.pendingChain = undefined;
  }

  rollback(): void {
    this.table.rollback();
    this.pendingChain = undefined;
  }
}

function inGroups(chain: Chain): Named<StateBlob>[][] {
  const groups: Named<StateBlob>[][] = [];
  let room = 0;
  for (const blob of chain) {
    if (room <= 0) {
      groups.push([]);
      room = FETCH_BYTES;
    }
    groups.at(-1)!.push(blob);
    room -= blob.bytes;
  }
  return groups;
}
