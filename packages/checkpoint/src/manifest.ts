import { MillraceError, type BlobInfo, type Named, type StateBlob } from "@millrace/shared";

/** The version of all that is stored for a job: the manifest's fields, blobs, keys and values. */
export const FORMAT_VERSION = 2;

export const DEFAULT_PARTITIONS = 32;

/** The manifest's `commit` field. */
export interface CommitRecord {
  /** 0 for state that was imported before any batch ran. */
  readonly batch: number;
  readonly time: number;
  /**
   * The id of the attempt that made the commit. An executor compares it with that of the changes which it has in
   * memory.
   */
  readonly token: string;
  /** The time from which windows count their slides. */
  readonly zeroTime: number;
  /** The time of the last batch that could take input. */
  readonly inputTime: number;
  /** The number of shards. */
  readonly partitions: number;
  /** The stateful operators that have run. */
  readonly operators: readonly string[];
  /** When each window last emitted. */
  readonly emissions: readonly (readonly [window: string, time: number])[];
}

export function commitOf(fields: ReadonlyMap<string, string>): CommitRecord | undefined {
  const text = fields.get("commit");
  return text === undefined ? undefined : (JSON.parse(text) as CommitRecord);
}

export function checkFormat(job: string, fields: ReadonlyMap<string, string>): void {
  const version = Number(fields.get("format") ?? FORMAT_VERSION);
  if (version <= FORMAT_VERSION) return;
  throw new MillraceError(
    "corrupt",
    `The checkpoint of job "${job}" has format ${version}, and this release reads up to format ${FORMAT_VERSION}. ` +
      `Upgrade Millrace.`,
  );
}

export function blobsOfKind<Kind extends BlobInfo["kind"]>(
  blobs: ReadonlyMap<string, string>,
  kind: Kind,
): Named<BlobInfo & { kind: Kind }>[] {
  return [...blobs]
    .map(([name, info]) => ({ ...(JSON.parse(info) as BlobInfo), name }))
    .filter((blob): blob is Named<BlobInfo & { kind: Kind }> => blob.kind === kind);
}

/** The blobs of one shard of one operator, in the order in which they apply. */
export function chainOf(blobs: readonly Named<StateBlob>[], operator: string, shard: number): Named<StateBlob>[] {
  return blobs
    .filter((blob) => blob.shard === shard && blob.operator === operator)
    .sort((a, b) => a.batch - b.batch || a.part - b.part);
}

/**
 * The error for a missing or damaged blob. `owner` starts its sentence, as in `Shard 3 of "counts"`. `found` is what
 * the store returned.
 */
export function lostBlob(owner: string, name: string, found: Uint8Array | undefined): MillraceError {
  return new MillraceError(
    "corrupt",
    `${owner} cannot be read: its blob ${name} is ${found ? "damaged" : "missing"}. ` +
      `Restore the store from a backup, or start the job anew after \`millrace rm\`.`,
  );
}
