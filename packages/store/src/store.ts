/**
 * Where checkpoints live. A store knows nothing of batches or shards: for each job it keeps immutable blobs and one
 * manifest, which changes atomically and only at the hands of the job's current claimant.
 *
 * Methods reject promptly with a `MillraceError`, and never queue a command for later:
 * - `unavailable` when the store is away, full or read-only. A write may or may not have happened, and may be repeated.
 * - `corrupt` when what is stored is damaged, or has a newer format than this release reads.
 * - `refused` when the store rejects the credentials.
 */
export interface Store {
  /** What another process passes to `openStore` to reach this store. It may hold a password. */
  readonly location: string;
  /** The location without secrets, for messages. */
  readonly description: string;

  /** Describes each of the store's settings under which it could lose commits, and how to change it. */
  warnings(): Promise<string[]>;
  /** For `millrace doctor`: checks that the store can be read, and reports how safely it keeps commits. */
  examine(): Promise<StoreFinding[]>;

  /**
   * Takes or renews the store's lease, which makes `holder` the leading driver. The epoch rises whenever the holder
   * changes. A caller whose lease expired, or was lost with the store's data, passes its old epoch as `held`, and keeps
   * that epoch if nobody else has led since. With `leaveExpired`, the caller does not take another holder's lease even
   * if it has expired.
   */
  lead(holder: string, ttlMs: number, held?: number, leaveExpired?: boolean): Promise<Leadership>;
  /** Gives the lease up, if `holder` has it. */
  resign(holder: string): Promise<void>;

  listJobs(): Promise<string[]>;
  /** Reads one consistent revision of the job's manifest. It needs no lease, and changes nothing. */
  read(job: string): Promise<Manifest | undefined>;
  /**
   * Makes the caller the job's only writer, its claimant, and creates an empty manifest if there is none. It records
   * `epoch` and moves the manifest to `revision`, so that any update from an earlier claimant is rejected.
   */
  claim(job: string, epoch: number, revision: string): Promise<Manifest | "fenced">;
  /** Applies all of the update, durably, or none of it. Repeating the last applied update gives `applied` again. */
  update(job: string, update: Update): Promise<UpdateResult>;
  /** Deletes the manifest and every blob. */
  remove(job: string, epoch: number): Promise<"removed" | "fenced">;

  /**
   * Writes blobs durably. They become part of the checkpoint only when an update names them. Blobs for an unknown job
   * are discarded.
   */
  putBlobs(job: string, blobs: ReadonlyMap<string, Uint8Array>): Promise<void>;
  /** The blobs in the order asked, with `undefined` for one that is missing. */
  getBlobs(job: string, names: readonly string[]): Promise<(Uint8Array | undefined)[]>;
  /**
   * Deletes the blobs that the manifest does not name, and returns how many. It does nothing while the job is pinned,
   * or if the manifest is not at `revision`. Do not call it while blobs are being written for a coming update.
   */
  collect(job: string, revision: string): Promise<number>;
  /**
   * Keeps the job's blobs from being deleted for `ttlMs`, so that a reader can finish. Call it again to renew the pin,
   * or with 0 to remove it.
   */
  pin(job: string, reader: string, ttlMs: number): Promise<void>;

  close(): Promise<void>;
}

export interface StoreFinding {
  readonly status: "ok" | "warning" | "problem";
  /** What was found and, unless it is `ok`, how to fix it. */
  readonly text: string;
}

export type Leadership =
  | { readonly kind: "leader"; readonly epoch: number }
  /** A folder's lease has no `end`, because it lasts as long as the holder's process. */
  | { readonly kind: "taken"; readonly holder: string; readonly end?: LeaseEnd };

export interface LeaseEnd {
  /** When the lease expires, by the store's clock. Each renewal changes it. */
  readonly at: number;
  /** Negative once the lease has run out. */
  readonly inMs: number;
}

export interface Manifest {
  readonly revision: string;
  /** Named text values, whose meaning is up to the caller. */
  readonly fields: Map<string, string>;
  /** The blobs that belong to the checkpoint, each with a description. Their names match `[a-z0-9-]{1,100}`. */
  readonly blobs: Map<string, string>;
}

export interface Update {
  readonly epoch: number;
  /** The revision that the update builds on. */
  readonly from: string;
  /** The revision that it makes. Never used twice. */
  readonly to: string;
  /** `null` deletes a field. */
  readonly fields: ReadonlyMap<string, string | null>;
  /**
   * Blobs to add with their descriptions, or with `null` to drop. An added blob must already be stored. A dropped blob
   * is deleted, unless the job is pinned.
   */
  readonly blobs: ReadonlyMap<string, string | null>;
}

export type UpdateResult =
  | { readonly kind: "applied" }
  /** A claimant with a higher epoch has the job. */
  | { readonly kind: "fenced" }
  /** The manifest is at neither `from` nor `to`, or is gone: the store lost writes, or the job was claimed again. */
  | { readonly kind: "diverged" }
  | { readonly kind: "missing-blob"; readonly name: string };
