import {
  bundleName,
  chainOf,
  fetchChain,
  isPieceName,
  lostBlob,
  pieceName,
  type StoredBlob,
} from "@millrace/checkpoint";
import { openFrames } from "@millrace/codec";
import type { Store } from "@millrace/store";
import { aboutKeys } from "./about-keys.js";
import { Snapshot } from "./snapshot.js";

/** The first item of a whole checkpoint, as JSON. Its blobs follow in this order. */
export interface CheckpointIndex {
  readonly job: string;
  readonly fields: readonly (readonly [name: string, value: string])[];
  readonly blobs: readonly (readonly [name: string, info: string])[];
}

/** The name of the item that holds an `AboutKeys`, as JSON. No blob has this name. */
export const ABOUT_ITEM = "about";

/**
 * One operator's blobs in one commit, shard by shard and in the order in which they apply, even while the job runs. If
 * the keys have a layout or a version above 1, an `ABOUT_ITEM` comes first.
 */
export async function* readState(store: Store, job: string, operator: string): AsyncGenerator<StoredBlob> {
  const snapshot = await Snapshot.open(store, job);
  try {
    const { commit, blobs } = snapshot.stateOf(operator);
    const about = aboutKeys(snapshot.manifest.fields, operator);
    if (about.version > 1 || about.layout)
      yield { shard: 0, name: ABOUT_ITEM, bytes: Buffer.from(JSON.stringify(about)) };
    for (let shard = 0; shard < commit.partitions; shard++)
      yield* fetchChain(chainOf(blobs, operator, shard), (names) => store.getBlobs(job, names));
  } finally {
    await snapshot.close();
  }
}

/** All of one commit: a `CheckpointIndex`, then every blob. */
export async function* readCheckpoint(store: Store, job: string): AsyncGenerator<StoredBlob> {
  const snapshot = await Snapshot.open(store, job);
  try {
    const { fields, blobs } = snapshot.manifest;
    const index: CheckpointIndex = { job, fields: [...fields], blobs: [...blobs] };
    yield { shard: 0, name: "index", bytes: Buffer.from(JSON.stringify(index)) };
    for (const name of blobs.keys()) {
      const [bytes] = await store.getBlobs(job, [name]);
      if (!bytes || !isIntact(name, bytes)) throw lostBlob(`Job "${job}"`, name, bytes);
      yield { shard: 0, name, bytes };
    }
  } finally {
    await snapshot.close();
  }
}

/** Checks a bundle or a piece against the hash in its name, and any other blob against the checksums of its frames. */
export function isIntact(name: string, blob: Uint8Array): boolean {
  if (isPieceName(name)) return pieceName(blob) === name;
  return name.startsWith("bundle-") ? bundleName(blob) === name : openFrames(blob) !== undefined;
}
