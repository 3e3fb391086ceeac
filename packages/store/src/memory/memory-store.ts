import { checkJobName } from "@millrace/shared";
import { checkBlobNames } from "../blob-names.js";
import type { Leadership, Manifest, Store, StoreFinding, Update, UpdateResult } from "../store.js";
import {
  applyChange,
  changeOf,
  droppedBy,
  emptyJob,
  type JobState,
  manifestOf,
  namedBy,
  nextEpoch,
  verdictOn,
} from "../transitions.js";

interface Job {
  readonly state: JobState;
  readonly bytes: Map<string, Uint8Array>;
  /** When each reader's pin runs out. */
  readonly pins: Map<string, number>;
}

/** Makes a store that keeps its data in this object, even after `close`. No other thread can open it. */
export function createMemoryStore(): Store {
  return new MemoryStore();
}

class MemoryStore implements Store {
  readonly location = "memory://";
  readonly description = "memory";
  private readonly jobs = new Map<string, Job>();
  private epoch = 0;
  private lease: { readonly holder: string; readonly expiresAtMs: number } | undefined;

  async warnings(): Promise<string[]> {
    return [];
  }

  async examine(): Promise<StoreFinding[]> {
    return [{ status: "warning", text: "The store is in memory, so it is lost when this process ends." }];
  }

  async lead(holder: string, ttlMs: number, held?: number, leaveExpired = false): Promise<Leadership> {
    const { lease } = this;
    if (lease?.holder !== holder) {
      const end = lease && { at: lease.expiresAtMs, inMs: lease.expiresAtMs - Date.now() };
      if (end && (end.inMs > 0 || leaveExpired)) return { kind: "taken", holder: lease.holder, end };
      this.epoch = nextEpoch(this.epoch, held);
    }
    this.lease = { holder, expiresAtMs: Date.now() + ttlMs };
    return { kind: "leader", epoch: this.epoch };
  }

  async resign(holder: string): Promise<void> {
    if (this.lease?.holder === holder) this.lease = undefined;
  }

  async listJobs(): Promise<string[]> {
    return [...this.jobs.keys()].sort();
  }

  async read(job: string): Promise<Manifest | undefined> {
    const found = this.find(job);
    return found && manifestOf(found.state);
  }

  async claim(job: string, epoch: number, revision: string): Promise<Manifest | "fenced"> {
    const found: Job = this.find(job) ?? { state: emptyJob(), bytes: new Map(), pins: new Map() };
    if (found.state.epoch > epoch) return "fenced";
    applyChange(found.state, { epoch, revision, fields: [], blobs: [] });
    this.jobs.set(job, found);
    return manifestOf(found.state);
  }

  async update(job: string, update: Update): Promise<UpdateResult> {
    checkBlobNames(update.blobs.keys());
    const found = this.find(job);
    if (!found) return { kind: "diverged" };
    const verdict = verdictOn(update, found.state);
    if (verdict) return verdict;
    const missing = namedBy(update).find((name) => !found.bytes.has(name));
    if (missing !== undefined) return { kind: "missing-blob", name: missing };
    applyChange(found.state, changeOf(update));
    if (!isPinned(found)) for (const name of droppedBy(update)) found.bytes.delete(name);
    return { kind: "applied" };
  }

  async remove(job: string, epoch: number): Promise<"removed" | "fenced"> {
    const found = this.find(job);
    if (found && found.state.epoch > epoch) return "fenced";
    this.jobs.delete(job);
    return "removed";
  }

  async putBlobs(job: string, blobs: ReadonlyMap<string, Uint8Array>): Promise<void> {
    checkBlobNames(blobs.keys());
    const found = this.find(job);
    // Copied on the way in and out, since callers reuse and transfer their buffers.
    for (const [name, bytes] of blobs) found?.bytes.set(name, new Uint8Array(bytes));
  }

  async getBlobs(job: string, names: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    checkBlobNames(names);
    const found = this.find(job);
    return names.map((name) => found?.bytes.get(name)?.slice());
  }

  async collect(job: string, revision: string): Promise<number> {
    const found = this.find(job);
    if (found?.state.revision !== revision || isPinned(found)) return 0;
    const unnamed = [...found.bytes.keys()].filter((name) => !found.state.blobs.has(name));
    for (const name of unnamed) found.bytes.delete(name);
    return unnamed.length;
  }

  async pin(job: string, reader: string, ttlMs: number): Promise<void> {
    const pins = this.find(job)?.pins;
    if (ttlMs > 0) pins?.set(reader, Date.now() + ttlMs);
    else pins?.delete(reader);
  }

  async close(): Promise<void> {}

  private find(job: string): Job | undefined {
    checkJobName(job);
    return this.jobs.get(job);
  }
}

function isPinned(job: Job): boolean {
  return [...job.pins.values()].some((expiresAtMs) => expiresAtMs > Date.now());
}
