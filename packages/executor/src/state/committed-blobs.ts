import { blobsOfKind, commitOf } from "@millrace/checkpoint";
import { MillraceError, type BlobInfo, type Named } from "@millrace/shared";
import type { Store } from "@millrace/store";

/** The blobs of one kind that the commit `lastCommitId` names. Throws if the store is at any other commit. */
export async function committedBlobs<Kind extends BlobInfo["kind"]>(
  store: Store,
  job: string,
  lastCommitId: string,
  kind: Kind,
): Promise<Named<BlobInfo & { kind: Kind }>[]> {
  const manifest = await store.read(job);
  if (manifest && (commitOf(manifest.fields)?.token ?? "") === lastCommitId) return blobsOfKind(manifest.blobs, kind);
  throw new MillraceError(
    "unavailable",
    `An executor does not find the driver's last commit in ${store.description}. ` +
      `That address must lead every process to the same store.`,
  );
}
