import { blobsOfKind, chainOf, ShardedWriter, type CommitRecord } from "@millrace/checkpoint";
import type { BlobInfo } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { ManifestChange, ManifestWriter } from "../jobs/manifest-writer.js";

/**
 * Rewrites the state of the last commit for another number of shards, and returns the change that switches to it.
 *
 * The old shards are read one after another. So the keys of a new shard are ordered by their old shard and then by
 * their order within it, which does not depend on how the old chains happened to be compacted. Windows are not stored
 * by shard, and stay as they are.
 */
export async function repartition(store: Store, manifest: ManifestWriter, partitions: number): Promise<ManifestChange> {
  const commit = manifest.commit!;
  const old = blobsOfKind(manifest.blobs, "state");
  let blobs: (readonly [string, BlobInfo | null])[] = old.map(({ name }) => [name, null]);
  for (const operator of commit.operators) {
    const writer = new ShardedWriter(manifest, { operator, partitions, batch: commit.batch, firstPart: 0 });
    for (let shard = 0; shard < commit.partitions; shard++)
      await writer.addShard(chainOf(old, operator, shard), (names) => store.getBlobs(manifest.job, names));
    blobs = blobs.concat(await writer.finish());
  }
  const record: CommitRecord = { ...commit, partitions, token: `${manifest.id}-repartition` };
  return { fields: [["commit", JSON.stringify(record)]], blobs };
}
