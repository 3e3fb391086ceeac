import { lostBlob, openFrames, type MillraceError, type Named, type StateBlob } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { EntryReader } from "./entries.js";

/**
 * One shard's entries in the order in which they apply, so a key's last entry counts. All that the driver reads of a
 * chain comes from here. Each reader must be read to its end before the next is asked for.
 */
export async function* shardEntries(
  store: Store,
  job: string,
  chain: readonly Named<StateBlob>[],
): AsyncGenerator<EntryReader> {
  for (const blob of chain) {
    const bytes = await readBlob(store, job, blob);
    const payloads = openFrames(bytes);
    if (!payloads) throw lostState(blob, bytes);
    for (const payload of payloads) {
      const reader = new EntryReader(payload);
      yield reader;
      if (!reader.whole) throw lostState(blob, bytes);
    }
  }
}

export async function readBlob(store: Store, job: string, blob: Named<StateBlob>): Promise<Uint8Array> {
  const [bytes] = await store.getBlobs(job, [blob.name]);
  if (bytes?.length !== blob.bytes) throw lostState(blob, bytes);
  return bytes;
}

function lostState({ shard, operator, name }: Named<StateBlob>, found: Uint8Array | undefined): MillraceError {
  return lostBlob(`Shard ${shard} of "${operator}"`, name, found);
}
