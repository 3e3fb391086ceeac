import { EncodedKey, type ValueCodec } from "@millrace/codec";
import type { MigratingEntry, MigratingShard } from "@millrace/shared";
import { ABSENT, StateTable } from "@millrace/state";
import { encodeBase } from "./entries/encode-table.js";
import { loadShard, type Chain, type FetchBlobs } from "./load-shard.js";

export interface ShardRewrite {
  /** It must know the job's classes. */
  readonly codec: ValueCodec;
  change(shard: MigratingShard, entryCount: number): void;
  /** Called for a new state that cannot be stored. */
  refuse(key: unknown, error: unknown): never;
}

/** Loads a shard, lets `change` edit its entries, and returns the blobs of a new base. The stored chain is not touched. */
export async function rewriteShard(chain: Chain, fetch: FetchBlobs, rewrite: ShardRewrite): Promise<Buffer[]> {
  const table = await loadShard(chain, fetch, new StateTable(rewrite.codec));
  const storedEntries = table.keys.count;
  const encoded = new EncodedKey();
  const write = (id: number, state: unknown): void => {
    table.write(id, state);
    // Encoding each state at once keeps a large shard from being on the heap as objects.
    table.finishKey(id);
  };
  rewrite.change(
    {
      *entries(): Generator<MigratingEntry> {
        for (let id = 0; id < storedEntries; id++) {
          if (table.kind(id) === ABSENT) continue;
          const [key, state] = [table.keys.key(id), table.copy(id)];
          yield { key, state, replace: (next) => write(id, next), remove: () => table.remove(id) };
        }
      },
      set(key, state) {
        encoded.set(key);
        write(table.entry(encoded.words, 0, encoded.length, encoded.hash), state);
      },
    },
    table.size,
  );
  table.seal((id, error) => rewrite.refuse(table.keys.key(id), error));
  table.commit();
  return encodeBase(table);
}
