import {
  blobsOfKind,
  chainOf,
  checkFormat,
  DEFAULT_PARTITIONS,
  FORMAT_VERSION,
  replaceKeys,
  ShardedWriter,
  type CommitRecord,
} from "@millrace/checkpoint";
import { asBuffer } from "@millrace/codec";
import { checkJobName, MillraceError, type BlobInfo, type Named, type StateBlob } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { recordOf, specField, statusField } from "../jobs/job-record.js";
import { ManifestWriter, ManifestClosed, type ManifestChange } from "../jobs/manifest-writer.js";
import { fieldsForImport, type AboutKeys } from "./about-keys.js";
import { isIntact, type CheckpointIndex } from "./read-state.js";

export interface ImportRequest {
  readonly job: string;
  /**
   * With an operator, the items are blobs of its keys, in any order. Without one, they are a whole job, as
   * `readCheckpoint` gives it.
   */
  readonly operator: string | undefined;
  /** Deletes the keys that the operator had. */
  readonly clear: boolean;
  /** If this throws, the import is cancelled. */
  readonly items: AsyncIterable<Uint8Array>;
  /** What an operator's keys are, which is known once `items` has ended. By default they are values of version 1. */
  readonly about?: () => AboutKeys | undefined;
}

/**
 * Writes blobs as the items come, and names them all in one update at the end, so a failure or a crash changes nothing.
 * The caller must hold the store's lease, and make sure that the job is not running. Returns the job's last committed batch.
 */
export async function importState(store: Store, epoch: number, request: ImportRequest): Promise<number> {
  const { job, operator } = request;
  checkJobName(job);
  const manifest = await ManifestWriter.claim(store, job, epoch).catch(explain);
  try {
    await manifest.write(
      await (operator === undefined
        ? importWholeJob(manifest, request)
        : importKeys(store, operator, manifest, request)),
    );
    return manifest.commit?.batch ?? 0;
  } catch (error) {
    // Delete the blobs written so far. If the job is new, also delete the empty manifest that `claim` made.
    if (manifest.fields.size > 0) await manifest.collectNow();
    else if (!(error instanceof ManifestClosed)) await store.remove(job, epoch).catch(() => {});
    return explain(error);
  }
}

async function importKeys(
  store: Store,
  operator: string,
  manifest: ManifestWriter,
  { job, clear, items, about }: ImportRequest,
): Promise<ManifestChange> {
  const { partitions, batch, operators, ...rest } = manifest.commit ?? BEFORE_ANY_BATCH;
  const chains = blobsOfKind(manifest.blobs, "state").filter((blob) => blob.operator === operator);
  const firstPart = chains.reduce((next, { part }) => Math.max(next, part + 1), 0);
  const writer = new ShardedWriter(manifest, { operator, partitions, batch, firstPart });
  for await (const blob of items) if (!(await writer.addBlob(blob))) throw damaged("a run of keys");
  const written = await writer.finish();
  const imported = about?.() ?? { version: 1 };
  const kept = clear ? [] : chains;
  const fields = written.length === 0 ? [] : fieldsForImport(manifest.fields, operator, imported, kept.length > 0);
  const added = imported.layout ? await withKeysReplaced(store, manifest, kept, written) : written;

  const commit: CommitRecord = {
    ...{ ...rest, partitions, batch },
    operators: [...new Set([...operators, operator])],
    token: `${manifest.id}-import`,
  };
  const record = recordOf(manifest.fields)
    ? []
    : [specField({ name: job, params: {}, directory: "" }), statusField({ state: "stopped" })];
  return {
    fields: [["format", String(FORMAT_VERSION)], ["commit", JSON.stringify(commit)], ...fields, ...record],
    blobs: [...(clear ? chains.map(({ name }) => [name, null] as const) : []), ...added],
  };
}

/** For keys that have many entries: rewrites each shard that has imported keys, and gives the blobs to drop and to add. */
async function withKeysReplaced(
  store: Store,
  manifest: ManifestWriter,
  kept: readonly Named<StateBlob>[],
  written: readonly [name: string, info: StateBlob][],
): Promise<[string, StateBlob | null][]> {
  const blobs: [string, StateBlob | null][] = [];
  const imported = written.map(([name, info]) => ({ ...info, name }));
  for (const [shard, info] of new Map(written.map(([, blob]) => [blob.shard, blob]))) {
    const [before, added] = [chainOf(kept, info.operator, shard), chainOf(imported, info.operator, shard)];
    const base = await replaceKeys(before, added, (names) => store.getBlobs(manifest.job, names));
    blobs.push(...[...before, ...added].map(({ name }): [string, null] => [name, null]));
    for (const [part, bytes] of base.entries()) {
      const name = manifest.newBlobName();
      await manifest.putBlobs(new Map([[name, bytes]]));
      blobs.push([name, { ...info, part, bytes: bytes.length }]);
    }
  }
  return blobs;
}

const BEFORE_ANY_BATCH: CommitRecord = {
  ...{ batch: 0, time: 0, token: "", zeroTime: 0, inputTime: 0 },
  ...{ partitions: DEFAULT_PARTITIONS, operators: [], emissions: [] },
};

/**
 * Blobs are sent once this much has gathered, so that small ones share a request and large ones do not pile up in
 * memory.
 */
const PUT_BYTES = 8 * 1024 * 1024;

async function importWholeJob(manifest: ManifestWriter, { job, items }: ImportRequest): Promise<ManifestChange> {
  if (manifest.fields.size > 0) {
    const cure = `To put the file in its place, first delete it with \`millrace rm ${job}\`, or choose another store.`;
    throw new MillraceError("refused", `Job "${job}" already has a checkpoint there. ${cure}`);
  }
  let index: CheckpointIndex | undefined;
  let count = 0;
  let held = new Map<string, Uint8Array>();
  let heldBytes = 0;
  for await (const item of items) {
    if (!index) {
      index = indexOf(item, job);
      continue;
    }
    const name = index.blobs[count++]?.[0];
    if (name === undefined || !isIntact(name, item)) throw damaged(`blob ${count}`);
    held.set(name, item);
    if ((heldBytes += item.length) < PUT_BYTES) continue;
    await manifest.putBlobs(held);
    [held, heldBytes] = [new Map<string, Uint8Array>(), 0];
  }
  if (!index || count < index.blobs.length) throw damaged("the end");
  await manifest.putBlobs(held);
  // The exported job may still be running elsewhere, so the copy is marked as stopped, or a driver would start it by
  // itself.
  const failed = recordOf(new Map(index.fields))?.status.state === "failed";
  return {
    fields: [...index.fields, ...(failed ? [] : [statusField({ state: "stopped" })])],
    blobs: index.blobs.map(([name, info]) => [name, JSON.parse(info) as BlobInfo]),
  };
}

function indexOf(item: Uint8Array, job: string): CheckpointIndex {
  const index = JSON.parse(asBuffer(item).toString()) as CheckpointIndex;
  if (index.job !== job) {
    const cure = "A job's name is part of its code, so import it under that name.";
    throw new MillraceError("usage", `The file holds the job "${index.job}", not "${job}". ${cure}`);
  }
  checkFormat(job, new Map(index.fields));
  return index;
}

function damaged(what: string): MillraceError {
  return new MillraceError("corrupt", `The import is damaged at ${what}, so nothing was changed. Export it again.`);
}

function explain(error: unknown): never {
  if (!(error instanceof ManifestClosed)) throw error;
  throw new MillraceError(
    "refused",
    "Another driver took the job over during the import, or the store lost a write. Import the file again.",
  );
}
