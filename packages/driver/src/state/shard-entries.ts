import { lostBlob } from "@millrace/checkpoint";
import { openFrames, ValueCodec } from "@millrace/codec";
import type { MillraceError, Named, StateBlob } from "@millrace/shared";
import { applyBlob, encodeBase, StateTable } from "@millrace/state";
import type { Store } from "@millrace/store";
import { EntryReader } from "./entries.js";

/** One shard's keys that have state, each once and in the shard's order. The whole shard is in memory meanwhile. */
export async function* shardEntries(
  store: Store,
  job: string,
  chain: readonly Named<StateBlob>[],
): AsyncGenerator<EntryReader> {
  for (const base of encodeBase(await loadShard(store, job, chain))) yield new EntryReader(openFrames(base)![0]!);
}

/** Its values are only handed on as bytes. */
export async function loadShard(store: Store, job: string, chain: readonly Named<StateBlob>[]): Promise<StateTable> {
  const table = new StateTable(new ValueCodec([]));
  for (const blob of chain) {
    const bytes = await readBlob(store, job, blob);
    if (!applyBlob(table, bytes)) throw lostState(blob, bytes);
  }
  return table;
}

export async function readBlob(store: Store, job: string, blob: Named<StateBlob>): Promise<Uint8Array> {
  const [bytes] = await store.getBlobs(job, [blob.name]);
  if (bytes?.length !== blob.bytes) throw lostState(blob, bytes);
  return bytes;
}

function lostState({ shard, operator, name }: Named<StateBlob>, found: Uint8Array | undefined): MillraceError {
  return lostBlob(`Shard ${shard} of "${operator}"`, name, found);
}
