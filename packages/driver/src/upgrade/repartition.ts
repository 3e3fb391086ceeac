import { blobsOfKind, chainOf, type CommitRecord } from "@millrace/checkpoint";
import type { BlobInfo } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { ManifestChange, ManifestWriter } from "../jobs/manifest-writer.js";
import { shardEntries } from "../state/shard-entries.js";
import { StateWriter } from "../state/state-writer.js";

/**
 * Writes the state of the last commit again for another number of shards, one old shard after another, and gives the change that
 * switches to it. A new shard has its keys by old shard, and then in their old order, however the chains were
 * compacted. Windows are not kept by shard, and stay as they are.
 */
export async function repartition(store: Store, manifest: ManifestWriter, partitions: number): Promise<ManifestChange> {
  const commit = manifest.commit!;
  const old = blobsOfKind(manifest.blobs, "state");
  let blobs: (readonly [string, BlobInfo | null])[] = old.map(({ name }) => [name, null]);
  for (const operator of commit.operators) {
    const writer = new StateWriter(manifest, { operator, partitions, batch: commit.batch, firstPart: 0 });
    for (let shard = 0; shard < commit.partitions; shard++) {
      for await (const reader of shardEntries(store, manifest.job, chainOf(old, operator, shard)))
        await writer.add(reader);
    }
    blobs = blobs.concat(await writer.finish());
  }
  const record: CommitRecord = { ...commit, partitions, token: `${manifest.id}-repartition` };
  return { fields: [["commit", JSON.stringify(record)]], blobs };
}
