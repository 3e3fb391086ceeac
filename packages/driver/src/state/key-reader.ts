import { chainOf, committedView, Shard } from "@millrace/checkpoint";
import { EncodedKey, shardOf, ValueCodec, wordsFor } from "@millrace/codec";
import { MillraceError, preview, UnstorableError, type KeyAnswer } from "@millrace/shared";
import type { Store } from "@millrace/store";
import pLimit from "p-limit";
import type { CommittedStates, HashedKey } from "../jobs/key-lookups.js";
import { aboutKeys } from "./about-keys.js";
import { Snapshot } from "./snapshot.js";

/** Asks a running job's executors. `undefined` means that they cannot answer. */
export type AskExecutors = () => Promise<CommittedStates | undefined>;

/** An executor answers only between tasks. If one takes longer than this, the store is the faster way. */
const ANSWER_TIMEOUT_MS = 1000;
/** How much of the state that was read from the store is kept, and for how long after the last read. */
const CACHE = { bytes: 256 * 1024 * 1024, ms: 60_000 };

const codec = new ValueCodec([], "describe");
const encoded = new EncodedKey();

export function hashedKey(key: unknown): HashedKey {
  try {
    encoded.set(key);
  } catch (error) {
    if (!(error instanceof UnstorableError)) throw error;
    throw new MillraceError("usage", `${preview(key)} cannot be a key: ${error.message}.`);
  }
  return { key: Uint8Array.from(encoded.bytes.subarray(0, encoded.length)), hash: encoded.hash };
}

/**
 * Reads keys at a job's last commit: from its executors if they have them, and else from the store. It keeps the shards
 * that it has loaded, so while a job is stopped or recovers, a read costs only the blobs that are new.
 */
export class KeyReader {
  /** The one that was used last comes last. */
  private readonly shards = new Map<string, Shard>();
  private readonly oneAtATime = pLimit(1);
  private expiry: NodeJS.Timeout | undefined;

  constructor(private readonly store: Store) {}

  async readKeys(
    job: string,
    operator: string,
    keys: readonly HashedKey[],
    ask?: AskExecutors,
  ): Promise<CommittedStates> {
    const live = ask && (await withinTimeout(ask()));
    return live ?? this.oneAtATime(() => this.readStored(job, operator, keys));
  }

  private async readStored(job: string, operator: string, keys: readonly HashedKey[]): Promise<CommittedStates> {
    const snapshot = await Snapshot.open(this.store, job);
    try {
      const states: KeyAnswer["state"][] = keys.map(() => undefined);
      if (snapshot.isYetToRun(operator)) return { batch: snapshot.batch, states };
      const { commit, blobs } = snapshot.stateOf(operator);
      const { layout } = aboutKeys(snapshot.manifest.fields, operator);
      const indexes = keys.map(({ hash }) => shardOf(hash, commit.partitions));
      for (const index of new Set(indexes)) {
        const id = JSON.stringify([job, operator, index]);
        const shard = this.shards.get(id) ?? new Shard(operator, index, codec);
        this.shards.delete(id);
        await shard.restore(chainOf(blobs, operator, index), (names) => this.store.getBlobs(job, names));
        this.keep(id, shard);
        for (const [position, key] of keys.entries())
          if (indexes[position] === index) states[position] = stateIn(shard, key, layout !== undefined);
      }
      return { batch: commit.batch, states };
    } finally {
      await snapshot.close();
    }
  }

  private keep(id: string, shard: Shard): void {
    let bytes = [...this.shards.values(), shard].reduce((sum, { table }) => sum + table.memoryBytes, 0);
    for (const [oldest, { table }] of this.shards) {
      if (bytes <= CACHE.bytes) break;
      bytes -= table.memoryBytes;
      this.shards.delete(oldest);
    }
    this.shards.set(id, shard);
    clearTimeout(this.expiry);
    this.expiry = setTimeout(() => this.shards.clear(), CACHE.ms).unref();
  }
}

function stateIn({ table }: Shard, { key, hash }: HashedKey, hasManyEntries: boolean): KeyAnswer["state"] {
  const words = new Int32Array(wordsFor(key.length));
  new Uint8Array(words.buffer).set(key);
  return hasManyEntries
    ? committedView(table, codec, words, key.length)
    : table.committedState(words, key.length, hash);
}

function withinTimeout<T>(answer: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timeout = setTimeout(() => resolve(undefined), ANSWER_TIMEOUT_MS);
    answer.then(resolve, reject).finally(() => clearTimeout(timeout));
  });
}
