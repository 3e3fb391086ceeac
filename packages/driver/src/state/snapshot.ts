import { randomUUID } from "node:crypto";
import { blobsOfKind, checkFormat, commitOf, type CommitRecord } from "@millrace/checkpoint";
import { checkJobName, MillraceError, type Named, type StateBlob } from "@millrace/shared";
import type { Manifest, Store } from "@millrace/store";
import { noSuchJob } from "../jobs/job-record.js";
import { recordedParts } from "../upgrade/parts.js";

const PIN_MS = 60_000;

/** Keeps the job's blobs from being deleted, until the returned function is called. */
export async function pinJob(store: Store, job: string): Promise<() => Promise<void>> {
  const reader = randomUUID();
  // Pinning fails for a reader that may not write to the store. That is safe: if a blob is then deleted under it, it
  // gets an error, never a mixture of commits.
  const pin = (ttlMs: number): Promise<void> => store.pin(job, reader, ttlMs).catch(() => {});
  await pin(PIN_MS);
  const renewal = setInterval(() => void pin(PIN_MS), PIN_MS / 4);
  return () => {
    clearInterval(renewal);
    return pin(0);
  };
}

/** One commit of a job, which stays readable until `close`, even while the job runs. */
export class Snapshot {
  private constructor(
    private readonly job: string,
    readonly manifest: Manifest,
    readonly close: () => Promise<void>,
  ) {}

  static async open(store: Store, job: string): Promise<Snapshot> {
    checkJobName(job);
    const unpin = await pinJob(store, job);
    try {
      const manifest = await store.read(job);
      if (!manifest?.fields.size) throw noSuchJob(job, store.description);
      checkFormat(job, manifest.fields);
      return new Snapshot(job, manifest, unpin);
    } catch (error) {
      await unpin();
      throw error;
    }
  }

  get batch(): number {
    return commitOf(this.manifest.fields)?.batch ?? 0;
  }

  /** Whether the job's code has such a state, and no commit has it yet. */
  isYetToRun(operator: string): boolean {
    const { fields } = this.manifest;
    if (commitOf(fields)?.operators.includes(operator)) return false;
    return recordedParts(fields).some(({ kind, name }) => kind === "state" && name === operator);
  }

  /** Throws unless the operator has run. */
  stateOf(operator: string): { commit: CommitRecord; blobs: Named<StateBlob>[] } {
    const commit = commitOf(this.manifest.fields);
    if (commit?.operators.includes(operator)) return { commit, blobs: blobsOfKind(this.manifest.blobs, "state") };
    const names = commit?.operators.map((name) => JSON.stringify(name)).join(", ");
    const known = names ? `It has ${names}.` : "It has committed none.";
    throw new MillraceError("usage", `Job "${this.job}" has no state named ${JSON.stringify(operator)}. ${known}`);
  }
}
