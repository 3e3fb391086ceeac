import { type FileHandle, open } from "node:fs/promises";
import { dirname } from "node:path";
import { applyChange, type Change, type JobState } from "../transitions.js";
import { replaceFile, syncFolder, unlessMissing } from "./durable-files.js";
import {
  decodeJournal,
  encodeJournal,
  encodeMark,
  encodeRecord,
  headerBytes,
  type Journal,
  markOffset,
} from "./journal-codec.js";

/**
 * The file is rewritten as one snapshot once the appended changes are larger than both the old snapshot and this size.
 * So rewriting never costs much more than appending those changes did.
 */
const foldBytes = 256 * 1024;

/** A job's manifest on disk. Anyone may `read`. The other methods need the job's lock. */
export class ManifestFile {
  /** The file's content after this object's last read or write. It saves reading the file again for each update. */
  private cached: Journal | undefined;

  constructor(private readonly path: string) {}

  read(): Promise<JobState | undefined> {
    return this.withFile("r", async (file) => {
      // Read the header before the size. The length that it confirms is then within that size, even during a write.
      const header = await readRange(file, 0, headerBytes);
      const body = await readRange(file, headerBytes, (await file.stat()).size);
      return decodeJournal(header, body, this.path).state;
    });
  }

  /**
   * Returns the current state, after removing any half-written record and syncing the file. The caller must not change
   * the result.
   */
  load(): Promise<JobState | undefined> {
    return this.withFile("r+", async (file) => {
      const [header, { size }] = await Promise.all([readRange(file, 0, headerBytes), file.stat()]);
      if (this.cached?.end === size && this.cached.header.equals(header)) return this.cached.state;
      this.cached = undefined;
      const journal = decodeJournal(header, await readRange(file, headerBytes, size), this.path);
      // The last writer may have died in the middle of an append, so complete each step that it may have missed.
      if (size > journal.end) await file.truncate(journal.end);
      await file.datasync();
      if (!journal.header.equals(header)) await confirm(file, journal);
      await syncFolder(dirname(this.path));
      this.cached = journal;
      return journal.state;
    });
  }

  /** Starts a new file that holds only `state`. */
  async write(state: JobState): Promise<void> {
    const { journal, bytes } = encodeJournal(state);
    await replaceFile(this.path, bytes);
    await syncFolder(dirname(this.path));
    this.cached = journal;
  }

  /** Appends a change to the file, and applies it to the state that `load` has just returned. */
  async append(change: Change): Promise<void> {
    const journal = this.cached;
    if (!journal) throw new Error("A manifest must be loaded before it is changed");
    const record = encodeRecord(change);
    const file = await open(this.path, "r+");
    try {
      await appendRecord(file, journal.end, record);
      this.cached = undefined;
      applyChange(journal.state, change);
      journal.end += record.length;
      await confirm(file, journal);
      this.cached = journal;
    } finally {
      await file.close();
    }
    if (journal.end - journal.snapshotEnd > Math.max(foldBytes, journal.snapshotEnd)) {
      // The change is already on disk, so a failure here is harmless. The file just grows until a rewrite succeeds.
      await this.write(journal.state).catch(() => undefined);
    }
  }

  forget(): void {
    this.cached = undefined;
  }

  private async withFile<T>(flags: string, use: (file: FileHandle) => Promise<T>): Promise<T | undefined> {
    const file = await unlessMissing(open(this.path, flags));
    try {
      return file && (await use(file));
    } finally {
      await file?.close();
    }
  }
}

async function appendRecord(file: FileHandle, position: number, record: Buffer): Promise<void> {
  try {
    await writeAt(file, position, record);
    await file.datasync();
  } catch (error) {
    // After a failed sync, the record may exist only in the page cache. Remove it, or a reader would take it as
    // durable.
    await file.truncate(position).catch(() => undefined);
    throw error;
  }
}

/**
 * Moves the header's mark to the end of the journal. This needs no sync, because a complete record counts even if it
 * lies beyond the mark.
 */
async function confirm(file: FileHandle, journal: Journal): Promise<void> {
  const mark = encodeMark(journal.end);
  mark.copy(journal.header, markOffset);
  await writeAt(file, markOffset, mark);
}

async function writeAt(file: FileHandle, position: number, bytes: Buffer): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  }
}

/** Returns fewer bytes if the file ends before `end`. */
async function readRange(file: FileHandle, start: number, end: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(Math.max(0, end - start));
  let done = 0;
  while (done < bytes.length) {
    const { bytesRead } = await file.read(bytes, done, bytes.length - done, start + done);
    if (bytesRead === 0) break;
    done += bytesRead;
  }
  return bytes.subarray(0, done);
}
