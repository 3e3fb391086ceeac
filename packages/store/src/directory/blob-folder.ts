import { readdir, readFile, stat, unlink } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import { draftTarget, replaceFile, syncFolder, unlessMissing } from "./durable-files.js";

/** Enough to keep Node's thread pool busy, and far below any limit on open files. */
const filesAtOnce = 8;

/** A job's blobs, with one file for each. A file gets its final name only once it is completely written. */
export class BlobFolder {
  constructor(readonly path: string) {}

  async write(blobs: ReadonlyMap<string, Uint8Array>): Promise<void> {
    await mapFiles([...blobs], ([name, bytes]) => replaceFile(this.fileOf(name), bytes));
    await syncFolder(this.path);
  }

  read(names: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return mapFiles(names, async (name) => {
      const bytes = await unlessMissing(readFile(this.fileOf(name)));
      if (bytes === undefined) return undefined;
      // A small buffer may be a slice of Node's shared pool. Copy it, so that the caller can transfer it to a thread.
      return bytes.length === bytes.buffer.byteLength ? new Uint8Array(bytes.buffer) : new Uint8Array(bytes);
    });
  }

  async firstMissing(names: readonly string[]): Promise<string | undefined> {
    const found = await mapFiles(names, (name) => unlessMissing(stat(this.fileOf(name))));
    return names.find((_, index) => found[index] === undefined);
  }

  async list(): Promise<string[]> {
    return (await this.entries()).flatMap((entry) => blobOfFile(entry) ?? []);
  }

  async delete(names: readonly string[]): Promise<void> {
    await mapFiles(names, (name) => unlessMissing(unlink(this.fileOf(name))));
  }

  /**
   * Deletes the blobs that `keep` rejects, and returns how many. It also deletes half-written blobs, but never a file
   * that Millrace did not make.
   */
  async sweep(keep: (name: string) => boolean): Promise<number> {
    const entries = await this.entries();
    const drafts = entries.filter((entry) => blobOfFile(draftTarget(entry) ?? "") !== undefined);
    const unwanted = entries.flatMap((entry) => blobOfFile(entry) ?? []).filter((name) => !keep(name));
    await mapFiles(drafts, (draft) => unlessMissing(unlink(join(this.path, draft))));
    await this.delete(unwanted);
    return unwanted.length;
  }

  private async entries(): Promise<string[]> {
    return (await unlessMissing(readdir(this.path))) ?? [];
  }

  private fileOf(name: string): string {
    return join(this.path, `${name}.blob`);
  }
}

function blobOfFile(entry: string): string | undefined {
  return /^([a-z0-9-]{1,100})\.blob$/.exec(entry)?.[1];
}

/**
 * Applies `work` to several items at a time, and returns the results in the items' order. After a failure it starts no
 * more work, and it rejects only when the work that is under way has finished.
 */
async function mapFiles<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const failures: unknown[] = [];
  const results = await pLimit(filesAtOnce).map(items, async (item) =>
    failures.length > 0 ? undefined : work(item).catch((error: unknown) => void failures.push(error)),
  );
  if (failures.length > 0) throw failures[0];
  return results as Result[];
}
