import { randomBytes } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import pLimit from "p-limit";
import { checkFormat, commitOf, type CommitRecord } from "@millrace/checkpoint";
import { isKind, MillraceError, type BlobInfo } from "@millrace/shared";
import type { Manifest, Store } from "@millrace/store";

/** A change to a manifest. `null` deletes a field, or drops a blob. */
export interface ManifestChange {
  readonly fields?: Iterable<readonly [string, string | null]>;
  readonly blobs?: Iterable<readonly [string, BlobInfo | null]>;
  /** The bytes of those of `blobs` that are not in the store yet. */
  readonly contents?: ReadonlyMap<string, Uint8Array>;
}

/** A change whose maker follows it in memory only once it is in the store. Call `applied` then. */
export interface PendingChange extends ManifestChange {
  applied(): void;
}

/** The manifest can no longer be written: another driver has the job, or the store has lost what was written. */
export class ManifestClosed extends Error {
  constructor(readonly reason: "fenced" | "diverged" | "halted") {
    super(`The job's manifest can no longer be written (${reason}).`);
  }
}

/** A change in the form that the store takes. */
interface Edits {
  readonly fields: Map<string, string | null>;
  readonly blobs: Map<string, string | null>;
  readonly contents: Map<string, Uint8Array>;
}

const RETRY_MS = 100;
const LONGEST_RETRY_MS = 1000;

/**
 * The one writer of a job's manifest, and a copy of it in memory. Writes apply in order, each whole or not at all.
 * While the store is away, a write is repeated until its outcome is known. So the copy always equals what the store
 * holds, plus any staged changes.
 */
export class ManifestWriter {
  commit: CommitRecord | undefined;
  /** Called with the reason while the store is away, and without one when it is back. */
  onOutage: (reason: string | undefined) => void = () => {};
  private revision: string;
  private revisions = 0;
  private blobNames = 0;
  private staged: Edits | undefined;
  private readonly oneAtATime = pLimit(1);
  private closed: ManifestClosed | undefined;

  private constructor(
    private readonly store: Store,
    readonly job: string,
    private readonly epoch: number,
    /** Random, and new with each claim. Attempt ids, revisions and blob names start with it, so none is used twice. */
    readonly id: string,
    private readonly copy: Manifest,
  ) {
    this.revision = copy.revision;
    this.commit = commitOf(copy.fields);
  }

  static async claim(store: Store, job: string, epoch: number): Promise<ManifestWriter> {
    const id = randomBytes(6).toString("hex");
    const manifest = await store.claim(job, epoch, `${id}-0`);
    if (manifest === "fenced") throw new ManifestClosed("fenced");
    checkFormat(job, manifest.fields);
    return new ManifestWriter(store, job, epoch, id, manifest);
  }

  get fields(): ReadonlyMap<string, string> {
    return this.copy.fields;
  }

  get blobs(): ReadonlyMap<string, string> {
    return this.copy.blobs;
  }

  /** Changes the copy at once, and the store together with the next `write`. For use before the first write. */
  stage(change: ManifestChange): void {
    const edits = editsOf([change]);
    this.staged = this.staged ? merged(this.staged, edits) : edits;
    this.apply(edits);
  }

  /** Makes the changes in one update. Even with none, it fails if the store is not as this driver left it. */
  write(...changes: ManifestChange[]): Promise<void> {
    const edits = editsOf(changes);
    return this.oneAtATime(async () => {
      const { fields, blobs, contents } = this.staged ? merged(this.staged, edits) : edits;
      const update = { epoch: this.epoch, from: this.revision, to: `${this.id}-${++this.revisions}`, fields, blobs };
      const result = await this.untilStoreAnswers(async () => {
        if (contents.size > 0) await this.store.putBlobs(this.job, contents);
        const outcome = await this.store.update(this.job, update);
        if (outcome.kind === "missing-blob" && contents.has(outcome.name)) throw blobVanished(outcome.name);
        return outcome;
      });
      if (result.kind === "missing-blob") throw blobVanished(result.name);
      if (result.kind !== "applied") throw (this.closed = new ManifestClosed(result.kind));
      this.revision = update.to;
      this.staged = undefined;
      this.apply(edits);
    });
  }

  newBlobName(): string {
    return `${this.id}-own-${++this.blobNames}`;
  }

  /** Writes blobs ahead of the change that will name them, when they are too many to hold in memory. It does not retry. */
  putBlobs(blobs: ReadonlyMap<string, Uint8Array>): Promise<void> {
    return this.store.putBlobs(this.job, blobs);
  }

  /** Deletes the blobs that no commit names. No attempt may be running, or its blobs would go too. */
  collect(): Promise<void> {
    return this.oneAtATime(async () => {
      await this.untilStoreAnswers(() => this.store.collect(this.job, this.revision));
    });
  }

  /**
   * Like `collect`, but it does not wait for its turn, and ignores a failure. When the store is full, a write may be
   * waiting for the room that only this can make. If this deletes that write's `contents`, the write stores them again.
   */
  async collectNow(): Promise<void> {
    await this.store.collect(this.job, this.revision).catch(() => {});
  }

  /** Makes waiting and later writes give up. */
  halt(): void {
    this.closed ??= new ManifestClosed("halted");
  }

  private apply({ fields, blobs }: Edits): void {
    patch(this.copy.fields, fields);
    patch(this.copy.blobs, blobs);
    if (fields.has("commit")) this.commit = commitOf(this.copy.fields);
  }

  private async untilStoreAnswers<T>(call: () => Promise<T>): Promise<T> {
    for (let failures = 0; ; failures++) {
      if (this.closed) throw this.closed;
      try {
        const result = await call();
        if (failures > 0) this.onOutage(undefined);
        return result;
      } catch (error) {
        if (!isKind(error, "unavailable")) throw error;
        this.onOutage(error.message);
        await setTimeout(Math.min(LONGEST_RETRY_MS, RETRY_MS * 2 ** failures));
      }
    }
  }
}

function editsOf(changes: readonly ManifestChange[]): Edits {
  const edits: Edits = { fields: new Map(), blobs: new Map(), contents: new Map() };
  for (const { fields = [], blobs = [], contents = [] } of changes) {
    for (const [field, value] of fields) edits.fields.set(field, value);
    for (const [name, info] of blobs) edits.blobs.set(name, info && JSON.stringify(info));
    for (const [name, bytes] of contents) edits.contents.set(name, bytes);
  }
  return edits;
}

function merged(first: Edits, second: Edits): Edits {
  return {
    fields: new Map([...first.fields, ...second.fields]),
    blobs: new Map([...first.blobs, ...second.blobs]),
    contents: new Map([...first.contents, ...second.contents]),
  };
}

function patch(map: Map<string, string>, changes: ReadonlyMap<string, string | null>): void {
  for (const [key, value] of changes) {
    if (value === null) map.delete(key);
    else map.set(key, value);
  }
}

function blobVanished(name: string): MillraceError {
  return new MillraceError(
    "unavailable",
    `The store does not have the blob ${name}, which was just written to it. ` +
      `If this goes on, check that every process reaches the same store, and that it evicts nothing.`,
  );
}
