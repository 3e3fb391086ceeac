import type { ValueCodec } from "@millrace/codec";
import type { MigratingEntry, MigratingShard, SlotKind } from "@millrace/shared";
import { ABSENT, createSlots, KeyedEntries, SlotAccess, StateTable } from "@millrace/state";
import { encodeBase } from "./entries/encode-table.js";
import { idsByKey } from "./key-views/read-view.js";
import { loadShard, type Chain, type FetchBlobs } from "./load-shard.js";

export interface ShardRewrite {
  /** It must know the job's classes. */
  readonly codec: ValueCodec;
  /** The slots that the stored keys may have. */
  readonly storedSlots: Readonly<Record<string, SlotKind>>;
  change(shard: MigratingShard, entryCount: number): void;
  /** Called for a new state that cannot be stored. */
  refuse(key: unknown, error: unknown): never;
}

/** Loads a shard, lets `change` edit its entries, and returns the blobs of a new base. The stored chain is not touched. */
export async function rewriteShard(chain: Chain, fetch: FetchBlobs, rewrite: ShardRewrite): Promise<Buffer[]> {
  const table = await loadShard(chain, fetch, new StateTable(rewrite.codec));
  const storedEntries = table.keys.count;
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
      keysWithSlots: (slots) => keysWithSlots(table, rewrite, slots),
    },
    table.size,
  );
  table.seal((id, error) => rewrite.refuse(table.userKey(id), error));
  table.commit();
  return encodeBase(table);
}

function* keysWithSlots(
  table: StateTable,
  { codec, storedSlots }: ShardRewrite,
  slots: Readonly<Record<string, SlotKind>>,
): Generator<{ key: unknown; state: object }> {
  const entries = new KeyedEntries(table, codec, 0);
  const access = new SlotAccess(entries);
  const state = createSlots({ ...storedSlots, ...slots }, access) as Record<string, { clear(): void }>;
  const removed = Object.keys(storedSlots).filter((name) => !Object.hasOwn(slots, name));
  for (const [id] of idsByKey(table)) {
    entries.selectOwnerOf(id!);
    access.begin();
    yield { key: entries.key(), state };
    for (const name of removed) state[name]!.clear();
    access.end(false);
  }
}
