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

/** Changes are folded into a new file once they outweigh the snapshot and this, so folding costs what they did. */
const foldBytes = 256 * 1024;

/** A job's manifest on disk. Anyone may `read`. The other methods need the job's lock. */
export class ManifestFile {
  /** The file as this object last left it, which spares an update from reading it again. */
  private cached: Journal | undefined;

  constructor(private readonly path: string) {}

  read(): Promise<JobState | undefined> {
    return this.withFile("r", async (file) => {
      // The header comes first: a length that it confirms is then within the file, however the writer goes on.
      const header = await readRange(file, 0, headerBytes);
      const body = await readRange(file, headerBytes, (await file.stat()).size);
      return decodeJournal(header, body, this.path).state;
    });
  }

  /** The current state, made durable, and rid of any torn tail. The caller must not change it. */
  load(): Promise<JobState | undefined> {
    return this.withFile("r+", async (file) => {
      const [header, { size }] = await Promise.all([readRange(file, 0, headerBytes), file.stat()]);
      if (this.cached?.end === size && this.cached.header.equals(header)) return this.cached.state;
      this.cached = undefined;
      const journal = decodeJournal(header, await readRange(file, headerBytes, size), this.path);
      // The last writer may have died at any step, so all of them are finished here.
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

  /** Records a change to the state that `load` has just given, and applies it to that state. */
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
      // The change is safe already. Without room to fold, the file grows until there is.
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
    // After a failed sync the record may be in the page cache alone, where it would pass for written.
    await file.truncate(position).catch(() => undefined);
    throw error;
  }
}

/** Needs no sync of its own, since whole records count beyond the mark too. */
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

/** Gives less if the file ends first. */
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
