import { findPiece, lostPiece } from "@millrace/checkpoint";
import type { JobSpec, PieceCache } from "@millrace/shared";
import type { Store } from "@millrace/store";

/**
 * Copies the pieces of a job's files from the driver's cache, where the client put them, to the store. They go one at
 * a time, so that other jobs' commits get through. A piece that the store has already is written only if it is damaged.
 */
export async function storePieces(
  store: Store,
  { name: job, pieces = [] }: JobSpec,
  cache: PieceCache | undefined,
): Promise<void> {
  for (const name of pieces) {
    if (await findPiece(store, job, name)) continue;
    const piece = await cache?.get(name);
    if (!piece) throw lostPiece(job);
    await store.putBlobs(job, new Map([[name, piece]]));
  }
}
