import { readdir } from "node:fs/promises";
import { MillraceError } from "@millrace/shared";
import pLimit from "p-limit";
import { checkBlobNames } from "../blob-names.js";
import type { Leadership, Manifest, Store, StoreFinding, Update, UpdateResult } from "../store.js";
import { unlessMissing } from "./durable-files.js";
import { explain } from "./failures.js";
import { JobFolder } from "./job-folder.js";
import { checkFormat, checkWritable, jobOfFolder, type Layout, layoutOf } from "./layout.js";
import { Lease } from "./lease.js";

export async function openDirectoryStore(path: string): Promise<Store> {
  const layout = layoutOf(path);
  try {
    await checkWritable(layout);
    await checkFormat(layout);
  } catch (error) {
    throw explain(error, path, undefined);
  }
  return new DirectoryStore(layout);
}

class DirectoryStore implements Store {
  readonly location: string;
  readonly description: string;
  private readonly lease: Lease;
  private readonly leaseQueue = pLimit(1);
  private readonly folders = new Map<string, JobFolder>();
  private readonly running = new Set<Promise<unknown>>();
  private closed = false;

  constructor(private readonly layout: Layout) {
    this.location = layout.location;
    this.description = layout.location;
    this.lease = new Lease(layout, async () => {
      for (const job of await this.jobsWithFolders()) await this.folderOf(job).finishRemoval();
    });
  }

  async warnings(): Promise<string[]> {
    return [];
  }

  async examine(): Promise<StoreFinding[]> {
    await this.listJobs();
    return [{ status: "ok", text: `The folder ${this.description} can be read. It serves one machine.` }];
  }

  lead(holder: string, _ttlMs: number, held?: number): Promise<Leadership> {
    return this.run(() => this.leaseQueue(() => this.lease.lead(holder, held)));
  }

  resign(holder: string): Promise<void> {
    return this.run(() => this.leaseQueue(() => this.lease.resign(holder)));
  }

  listJobs(): Promise<string[]> {
    return this.run(async () => {
      const jobs: string[] = [];
      for (const job of await this.jobsWithFolders()) if (await this.folderOf(job).exists()) jobs.push(job);
      return jobs.sort();
    });
  }

  read(job: string): Promise<Manifest | undefined> {
    return this.runOn(job, (folder) => folder.read());
  }

  claim(job: string, epoch: number, revision: string): Promise<Manifest | "fenced"> {
    return this.runOn(job, (folder) => folder.claim(epoch, revision));
  }

  async update(job: string, update: Update): Promise<UpdateResult> {
    checkBlobNames(update.blobs.keys());
    return this.runOn(job, (folder) => folder.update(update));
  }

  async remove(job: string, epoch: number): Promise<"removed" | "fenced"> {
    const result = await this.runOn(job, (folder) => folder.remove(epoch));
    if (result === "removed") this.folders.delete(job);
    return result;
  }

  async putBlobs(job: string, blobs: ReadonlyMap<string, Uint8Array>): Promise<void> {
    checkBlobNames(blobs.keys());
    return this.runOn(job, (folder) => folder.putBlobs(blobs));
  }

  async getBlobs(job: string, names: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    checkBlobNames(names);
    return this.runOn(job, (folder) => folder.blobs.read(names));
  }

  collect(job: string, revision: string): Promise<number> {
    return this.runOn(job, (folder) => folder.collect(revision));
  }

  pin(job: string, reader: string, ttlMs: number): Promise<void> {
    return this.runOn(job, (folder) => folder.pin(reader, ttlMs));
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled(this.running);
    await this.lease.release();
    this.folders.clear();
  }

  private async jobsWithFolders(): Promise<string[]> {
    const entries = (await unlessMissing(readdir(this.layout.jobs, { withFileTypes: true }))) ?? [];
    return entries.filter((entry) => !entry.isFile()).flatMap((entry) => jobOfFolder(entry.name) ?? []);
  }

  private folderOf(job: string): JobFolder {
    const folder = this.folders.get(job) ?? new JobFolder(this.layout, job);
    this.folders.set(job, folder);
    return folder;
  }

  private runOn<T>(job: string, work: (folder: JobFolder) => Promise<T>): Promise<T> {
    return this.run(async () => work(this.folderOf(job)), job);
  }

  private async run<T>(work: () => Promise<T>, job?: string): Promise<T> {
    if (this.closed) throw new MillraceError("unavailable", `The store in ${this.location} was closed. Open it again.`);
    const result = work();
    this.running.add(result);
    try {
      return await result;
    } catch (error) {
      throw explain(error, this.location, job);
    } finally {
      this.running.delete(result);
    }
  }
}
