import { EncodedKey, ValueCodec } from "@millrace/codec";
import { ABSENT } from "@millrace/state";
import { CompactionBudget } from "../src/compaction.js";
import { Shard } from "../src/shard.js";

const codec = new ValueCodec([]);
const encoded = new EncodedKey();

export function idOf(table, key) {
  encoded.set(key);
  return table.entry(encoded.words, 0, encoded.length, encoded.hash);
}

/** Each key with its state, last-seen time and own timeout, in the table's order. */
export function contentsOf(table) {
  return Array.from({ length: table.keys.count }, (_, id) => id)
    .filter((id) => table.kind(id) !== ABSENT)
    .map((id) => [
      table.keys.key(id),
      table.copy(id),
      table.idleTimeouts.lastSeen(id),
      table.idleTimeouts.ownTimeoutMs(id),
    ]);
}

/** A shard, with the part that the driver and the store play for it. */
export class StoredShard {
  blobs = new Map();
  chain = [];
  batch = 0;
  fetch = (names) => Promise.resolve(names.map((name) => this.blobs.get(name)));

  constructor(timeoutMs) {
    this.timeoutMs = timeoutMs;
    this.shard = this.empty();
  }

  get table() {
    return this.shard.table;
  }

  get storedBytes() {
    return this.chain.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  empty() {
    return new Shard("counts", 7, codec, this.timeoutMs);
  }

  /** Seals the batch and writes its blobs. Nothing counts until the result's `commit` is called. */
  async write(budget = new CompactionBudget()) {
    this.table.seal((_, error) => {
      throw error;
    });
    const [added, dropped] = [[], []];
    const add = (info, bytes) => {
      const name = `blob-${this.batch}-${info.part}`;
      this.blobs.set(name, bytes);
      added.push({ ...info, name });
      return name;
    };
    await this.shard.checkpoint(
      ++this.batch,
      { fetch: this.fetch, add, drop: (blobs) => dropped.push(...blobs) },
      budget,
    );
    const commit = () => {
      for (const { name } of dropped) this.blobs.delete(name);
      this.chain = [
        ...this.chain.filter(({ name }) => this.blobs.has(name) || !dropped.some((blob) => blob.name === name)),
        ...added,
      ];
      this.shard.commit();
    };
    return { added, commit };
  }

  async commit(budget) {
    const { added, commit } = await this.write(budget);
    commit();
    return added;
  }

  async restored(shard = this.empty()) {
    await shard.restore(this.chain, this.fetch);
    return shard;
  }
}
