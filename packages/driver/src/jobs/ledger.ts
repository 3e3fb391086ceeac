import { randomBytes } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { checkFormat, commitOf, isKind, MillraceError, type BlobInfo, type CommitRecord } from "@millrace/shared";
import type { Manifest, Store } from "@millrace/store";

export interface Change {
  readonly fields?: Iterable<readonly [string, string | null]>;
  readonly blobs?: Iterable<readonly [string, BlobInfo | null]>;
  /** The bytes of those of `blobs` that are not in the store yet. */
  readonly contents?: ReadonlyMap<string, Uint8Array>;
}

/** The ledger can no longer be written: another driver has the job, or the store has lost what was written. */
export class LedgerClosed extends Error {
  constructor(readonly reason: "fenced" | "diverged" | "halted") {
    super(`The job's manifest can no longer be written (${reason}).`);
  }
}

const RETRY_MS = 100;
const LONGEST_RETRY_MS = 1000;

/**
 * The one writer of a job's manifest, and a copy of it in memory. Changes apply in order, each whole or not at all.
 * While the store is away a change is repeated until its outcome is known, so the copy never runs ahead or behind.
 */
export class Ledger {
  commit: CommitRecord | undefined;
  /** Called with the reason while the store is away, and without one when it is back. */
  onOutage: (reason: string | undefined) => void = () => {};
  private revision: string;
  private revisions = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private closed: LedgerClosed | undefined;

  private constructor(
    private readonly store: Store,
    readonly job: string,
    private readonly epoch: number,
    /** Unique to this claim, and so the start of every name that must never be used twice. */
    readonly id: string,
    private readonly manifest: Manifest,
  ) {
    this.revision = manifest.revision;
    this.commit = commitOf(manifest.fields);
  }

  static async claim(store: Store, job: string, epoch: number): Promise<Ledger> {
    const id = randomBytes(6).toString("hex");
    const manifest = await store.claim(job, epoch, `${id}-0`);
    if (manifest === "fenced") throw new LedgerClosed("fenced");
    checkFormat(job, manifest.fields);
    return new Ledger(store, job, epoch, id, manifest);
  }

  get fields(): ReadonlyMap<string, string> {
    return this.manifest.fields;
  }

  get blobs(): ReadonlyMap<string, string> {
    return this.manifest.blobs;
  }

  /** An empty change still proves that the store is where this driver left it. */
  write(change: Change): Promise<void> {
    const fields = new Map(change.fields);
    const blobs = new Map([...(change.blobs ?? [])].map(([name, info]) => [name, info && JSON.stringify(info)]));
    return this.inTurn(async () => {
      const update = { epoch: this.epoch, from: this.revision, to: `${this.id}-${++this.revisions}`, fields, blobs };
      const result = await this.persist(async () => {
        if (change.contents) await this.store.putBlobs(this.job, change.contents);
        const outcome = await this.store.update(this.job, update);
        if (outcome.kind === "missing-blob" && change.contents) throw vanished(outcome.name);
        return outcome;
      });
      if (result.kind === "missing-blob") throw vanished(result.name);
      if (result.kind !== "applied") throw (this.closed = new LedgerClosed(result.kind));
      this.revision = update.to;
      patch(this.manifest.fields, fields);
      patch(this.manifest.blobs, blobs);
      if (fields.has("commit")) this.commit = commitOf(this.manifest.fields);
    });
  }

  /** Deletes the blobs that no commit names. No attempt may be running, or its blobs would go too. */
  collect(): Promise<void> {
    return this.inTurn(async () => {
      await this.persist(() => this.store.collect(this.job, this.revision));
    });
  }

  /**
   * One try at `collect`, ahead of any change that waits: in a full store, only this can make the room that it waits
   * for. A change whose contents go too writes them again.
   */
  async collectNow(): Promise<void> {
    await this.store.collect(this.job, this.revision).catch(() => {});
  }

  /** Makes waiting and later writes give up. */
  halt(): void {
    this.closed ??= new LedgerClosed("halted");
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }

  private async persist<T>(call: () => Promise<T>): Promise<T> {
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

function patch(map: Map<string, string>, changes: ReadonlyMap<string, string | null>): void {
  for (const [key, value] of changes) {
    if (value === null) map.delete(key);
    else map.set(key, value);
  }
}

function vanished(name: string): MillraceError {
  return new MillraceError(
    "unavailable",
    `The store does not have the blob ${name}, which was just written to it. ` +
      `If this goes on, check that every process reaches the same store, and that it evicts nothing.`,
  );
}
