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

  /** Settings under which the store could lose commits, each with its cure. */
  warnings(): Promise<string[]>;

  /**
   * Takes or renews the one lease on the store. The epoch rises whenever the holder changes. A holder whose lease ran
   * out, or was lost with the store's data, keeps the epoch that it passes as `held` if nobody took over meanwhile.
   * A `patient` caller leaves another's lease alone, even if it has run out.
   */
  lead(holder: string, ttlMs: number, held?: number, patient?: boolean): Promise<Leadership>;
  /** Gives the lease up, if `holder` has it. */
  resign(holder: string): Promise<void>;

  listJobs(): Promise<string[]>;
  /** One whole revision of the job's manifest. Needs no lease, and changes nothing. */
  read(job: string): Promise<Manifest | undefined>;
  /**
   * Makes the caller the job's only writer, creating an empty manifest if there is none: records `epoch` and moves the
   * manifest to `revision`, so that no update of an earlier claimant applies.
   */
  claim(job: string, epoch: number, revision: string): Promise<Manifest | "fenced">;
  /** Applies all of the update, durably, or none of it. Repeating the last applied update gives `applied` again. */
  update(job: string, update: Update): Promise<UpdateResult>;
  /** Deletes the manifest and every blob. */
  remove(job: string, epoch: number): Promise<"removed" | "fenced">;

  /** Writes blobs durably. They count for nothing until an update names them, and are not kept for an unknown job. */
  putBlobs(job: string, blobs: ReadonlyMap<string, Uint8Array>): Promise<void>;
  /** The blobs in the order asked, with `undefined` for one that is missing. */
  getBlobs(job: string, names: readonly string[]): Promise<(Uint8Array | undefined)[]>;
  /**
   * Deletes the blobs that the manifest does not name, and returns how many. Does nothing while the job is pinned, or
   * unless the manifest is at `revision`. The claimant calls it only while it awaits no blobs.
   */
  collect(job: string, revision: string): Promise<number>;
  /** Keeps the job's blobs from being deleted for `ttlMs`, so that a reader can finish. Renews; 0 lifts the pin. */
  pin(job: string, reader: string, ttlMs: number): Promise<void>;

  close(): Promise<void>;
}

export type Leadership =
  | { readonly kind: "leader"; readonly epoch: number }
  /** A lock on a folder has no `end`: it lasts as long as its process. */
  | { readonly kind: "taken"; readonly holder: string; readonly end?: LeaseEnd };

export interface LeaseEnd {
  /** On the store's clock. Each renewal changes it. */
  readonly at: number;
  /** Negative once the lease has run out. */
  readonly inMs: number;
}

export interface Manifest {
  readonly revision: string;
  /** Any text to any text. */
  readonly fields: Map<string, string>;
  /** The name of each blob that counts, with its description. Names match `[a-z0-9-]{1,100}`. */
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
  /** Blobs to name, which must exist, or with `null` to drop. Dropped blobs are deleted unless the job is pinned. */
  readonly blobs: ReadonlyMap<string, string | null>;
}

export type UpdateResult =
  | { readonly kind: "applied" }
  /** A claimant with a higher epoch has the job. */
  | { readonly kind: "fenced" }
  /** The manifest is at neither `from` nor `to`, or is gone: the store lost writes, or the job was claimed again. */
  | { readonly kind: "diverged" }
  | { readonly kind: "missing-blob"; readonly name: string };
