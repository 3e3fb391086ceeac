import { randomUUID } from "node:crypto";
import { blobsOfKind, chainOf, checkFormat, checkJobName, commitOf, lostBlob, MillraceError } from "@millrace/shared";
import type { Store } from "@millrace/store";

export interface StoredBlob {
  readonly shard: number;
  readonly name: string;
  readonly bytes: Uint8Array;
}

const PIN_MS = 60_000;

/** One operator's blobs in one commit, shard by shard and in the order in which they apply, even while the job runs. */
export async function* readState(store: Store, job: string, operator: string): AsyncGenerator<StoredBlob> {
  checkJobName(job);
  const reader = randomUUID();
  const pin = (ttlMs: number): Promise<void> => store.pin(job, reader, ttlMs);
  // A reader without the right to pin still gets a whole commit or an error, and nothing in between.
  const tryPin = (ttlMs: number): Promise<void> => pin(ttlMs).catch(() => {});
  await tryPin(PIN_MS);
  const renewal = setInterval(() => void tryPin(PIN_MS), PIN_MS / 4);
  try {
    const manifest = await store.read(job);
    if (!manifest) throw noSuchJob(job, store);
    checkFormat(job, manifest.fields);
    const { operators = [], partitions = 0 } = commitOf(manifest.fields) ?? {};
    if (!operators.includes(operator)) {
      const known =
        operators.length === 0
          ? "It has committed none."
          : `It has ${operators.map((name) => JSON.stringify(name)).join(", ")}.`;
      throw new MillraceError("usage", `Job "${job}" has no state named ${JSON.stringify(operator)}. ${known}`);
    }
    const blobs = blobsOfKind(manifest.blobs, "state");
    for (let shard = 0; shard < partitions; shard++) {
      for (const { name, bytes: length } of chainOf(blobs, operator, shard)) {
        const [bytes] = await store.getBlobs(job, [name]);
        if (bytes?.length !== length) throw lostBlob(`Shard ${shard} of "${operator}"`, name, bytes);
        yield { shard, name, bytes };
      }
    }
  } finally {
    clearInterval(renewal);
    await tryPin(0);
  }
}

export function noSuchJob(name: string, store: Store): MillraceError {
  return new MillraceError("usage", `There is no job "${name}" in ${store.description}. \`millrace jobs\` lists them.`);
}
