import { createHash } from "node:crypto";
import { readdir, rename, rmdir, stat, unlink } from "node:fs/promises";
import { join } from "node:path";
import { codeOf, MillraceError } from "@millrace/shared";
import pLimit from "p-limit";
import type { Manifest, Update, UpdateResult } from "../store.js";
import { changeOf, droppedBy, emptyJob, type JobState, manifestOf, namedBy, verdictOn } from "../transitions.js";
import { BlobFolder } from "./blob-folder.js";
import { draftTarget, makeFolder, syncFolder, unlessMissing } from "./durable-files.js";
import { DamageError } from "./journal-codec.js";
import { createLayout, jobFolderName, type Layout } from "./layout.js";
import { bidsFor } from "./lock.js";
import { ManifestFile } from "./manifest-file.js";
import { deletePins, isPinned, setPin } from "./pins.js";

/**
 * The store's operations on one job. An operation that reads the manifest and then changes it holds the job's lock
 * throughout, because the job's previous thread may still be writing when the next one starts.
 */
export class JobFolder {
  readonly blobs: BlobFolder;
  private readonly path: string;
  private readonly manifestPath: string;
  /** Removing a job first renames its manifest to this, which marks the remaining files as left over, not as damage. */
  private readonly tombstonePath: string;
  private readonly manifest: ManifestFile;
  private readonly lockName: string;
  private readonly queue = pLimit(1);

  constructor(
    private readonly layout: Layout,
    private readonly job: string,
  ) {
    this.path = join(layout.jobs, jobFolderName(job));
    this.manifestPath = join(this.path, "manifest");
    this.tombstonePath = join(this.path, "removed");
    this.manifest = new ManifestFile(this.manifestPath);
    this.blobs = new BlobFolder(join(this.path, "blobs"));
    this.lockName = createHash("sha256").update(job).digest("hex").slice(0, 12);
  }

  /** True for a damaged job too, so that it is reported and can be removed. */
  async exists(): Promise<boolean> {
    return (await isThere(this.manifestPath)) || this.hasOrphans();
  }

  async read(): Promise<Manifest | undefined> {
    // A reader takes no lock, so it can see a write that is half done. Damage is real only if it is seen three times.
    for (let look = 1; ; look++) {
      try {
        const state = (await this.manifest.read()) ?? (await this.confirmAbsent());
        return state && { revision: state.revision, fields: state.fields, blobs: state.blobs };
      } catch (error) {
        if (look === 3 || !(error instanceof DamageError)) throw error;
      }
    }
  }

  async claim(epoch: number, revision: string): Promise<Manifest | "fenced"> {
    await createLayout(this.layout);
    return this.locked(async () => {
      let state = await this.load();
      if (state && state.epoch > epoch) return "fenced";
      if (state) {
        await this.manifest.append({ epoch, revision, fields: [], blobs: [] });
      } else {
        state = { ...emptyJob(), epoch, revision };
        await this.deleteRemains();
        await makeFolder(this.path);
        await this.manifest.write(state);
      }
      await makeFolder(this.blobs.path);
      return manifestOf(state);
    });
  }

  update(update: Update): Promise<UpdateResult> {
    return this.lockedIfThere<UpdateResult>({ kind: "diverged" }, async () => {
      const state = await this.load();
      if (!state) return { kind: "diverged" };
      const verdict = verdictOn(update, state);
      if (verdict) return verdict;
      const missing = await this.blobs.firstMissing(namedBy(update));
      if (missing !== undefined) return { kind: "missing-blob", name: missing };
      await this.manifest.append(changeOf(update));
      const dropped = droppedBy(update);
      if (dropped.length > 0 && !(await isPinned(this.path))) await this.blobs.delete(dropped);
      return { kind: "applied" };
    });
  }

  remove(epoch: number): Promise<"removed" | "fenced"> {
    return this.lockedIfThere("removed", async () => {
      const state = await this.manifest.read().catch((error: unknown) => {
        if (error instanceof DamageError) return undefined;
        throw error;
      });
      if (state && state.epoch > epoch) return "fenced";
      this.manifest.forget();
      await unlessMissing(rename(this.manifestPath, this.tombstonePath));
      await syncFolder(this.path);
      await this.deleteRemains();
      return "removed";
    });
  }

  /** Completes a removal that was interrupted by a crash. */
  async finishRemoval(): Promise<void> {
    if (!(await isThere(this.tombstonePath))) return;
    await this.locked(async () => {
      if (!(await isThere(this.manifestPath))) await this.deleteRemains();
    });
  }

  async putBlobs(blobs: ReadonlyMap<string, Uint8Array>): Promise<void> {
    if (!(await isThere(this.manifestPath))) return;
    try {
      await this.blobs.write(blobs);
    } catch (error) {
      if (await isThere(this.manifestPath)) throw error;
    }
    if (await isThere(this.manifestPath)) return;
    // The job was removed during the write. The removal may have missed these files, so delete them here.
    await this.blobs.delete([...blobs.keys()]);
    await this.lockedIfThere(undefined, async () => {
      if (!(await this.exists())) await this.deleteRemains();
    });
  }

  collect(revision: string): Promise<number> {
    return this.lockedIfThere(0, async () => {
      const state = await this.load();
      if (state?.revision !== revision || (await isPinned(this.path))) return 0;
      await this.deleteManifestDrafts();
      return this.blobs.sweep((name) => state.blobs.has(name));
    });
  }

  async pin(reader: string, ttlMs: number): Promise<void> {
    if (await isThere(this.manifestPath)) await setPin(this.path, reader, ttlMs);
  }

  private async load(): Promise<JobState | undefined> {
    return (await this.manifest.load()) ?? this.confirmAbsent();
  }

  private async confirmAbsent(): Promise<undefined> {
    if (await this.hasOrphans()) throw new DamageError(`${this.manifestPath} is missing`);
    return undefined;
  }

  /** Whether there are blobs although the job is not being removed. Without a manifest, that means damage. */
  private async hasOrphans(): Promise<boolean> {
    return (await this.blobs.list()).length > 0 && !(await isThere(this.tombstonePath));
  }

  private async deleteRemains(): Promise<void> {
    // An executor that has not heard of the removal may still add a blob. If so, the next pass deletes it.
    for (let pass = 0; pass < 5; pass++) {
      await this.blobs.sweep(() => false);
      if (await deleteIfEmpty(this.blobs.path)) break;
    }
    await deletePins(this.path, () => true);
    await this.deleteManifestDrafts();
    await unlessMissing(unlink(this.tombstonePath));
    await deleteIfEmpty(this.path);
  }

  private async deleteManifestDrafts(): Promise<void> {
    for (const entry of (await unlessMissing(readdir(this.path))) ?? []) {
      if (draftTarget(entry) === "manifest") await unlink(join(this.path, entry));
    }
  }

  private lockedIfThere<T>(otherwise: T, work: () => Promise<T>): Promise<T> {
    return this.queue(async () => ((await isThere(this.path)) ? this.withLock(work) : otherwise));
  }

  private locked<T>(work: () => Promise<T>): Promise<T> {
    return this.queue(() => this.withLock(work));
  }

  private async withLock<T>(work: () => Promise<T>): Promise<T> {
    for await (const bid of bidsFor(this.layout.locks, this.lockName)) {
      if (bid.kind !== "won") continue;
      try {
        return await work();
      } finally {
        await bid.lock.release();
      }
    }
    throw new MillraceError(
      "unavailable",
      `Another writer is stuck in job ${this.job} of the store in ${this.layout.location}. Resume or end that process.`,
    );
  }
}

async function isThere(path: string): Promise<boolean> {
  return (await unlessMissing(stat(path))) !== undefined;
}

/** Returns whether the folder no longer exists. */
async function deleteIfEmpty(path: string): Promise<boolean> {
  try {
    await unlessMissing(rmdir(path));
    return true;
  } catch (error) {
    if (codeOf(error) === "ENOTEMPTY" || codeOf(error) === "EEXIST") return false;
    throw error;
  }
}
