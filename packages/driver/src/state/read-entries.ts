import { chainOf, fetchChain, readShards } from "@millrace/checkpoint";
import type { ValueCodec } from "@millrace/codec";
import type { Store } from "@millrace/store";
import { Snapshot } from "./snapshot.js";

/** Every key of an operator with its state, at one commit, a shard at a time. */
export async function* readEntries(
  store: Store,
  job: string,
  operator: string,
  codec: ValueCodec,
): AsyncGenerator<Iterable<[key: unknown, state: unknown]>> {
  const snapshot = await Snapshot.open(store, job);
  try {
    if (snapshot.isYetToRun(operator)) return;
    const { commit, blobs } = snapshot.stateOf(operator);
    for (let shard = 0; shard < commit.partitions; shard++) {
      const chain = fetchChain(chainOf(blobs, operator, shard), (names) => store.getBlobs(job, names));
      yield* readShards(operator, chain, codec);
    }
  } finally {
    await snapshot.close();
  }
}
