// A process keeps shipped files in one folder, which the processes of a machine may share:
//
//   pieces/NAME   each piece that it has received, under the name of its hash
//   trees/HASH/   the files of one listing, at the paths that they had on the client
//
// An entry's modification time says when it was last used.
import { randomUUID } from "node:crypto";
import {
  access,
  constants,
  lstat,
  mkdir,
  readdir,
  readFile,
  realpath,
  rename,
  rm,
  stat,
  utimes,
  writeFile,
} from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import { isPieceName, pieceName } from "@millrace/checkpoint";
import { messageOf, MillraceError, type PieceCache } from "@millrace/shared";

const HOUR_MS = 60 * 60_000;
/** A tree is cheap to build again from its pieces, and every edit of a data file leaves one behind. */
const KEPT_MS = { trees: HOUR_MS, pieces: 7 * 24 * HOUR_MS };
const IN_USE_EVERY_MS = 5 * 60_000;
const FOLDER_KEY = "millrace.cache";

/** Chooses the folder for this process, and for the threads that it starts later. */
export function setCacheFolder(folder: string | undefined): void {
  if (folder !== undefined) setEnvironmentData(FOLDER_KEY, resolve(folder));
}

/** It touches the disk only once it is used, so a process whose jobs ship no files needs no writable folder. */
export class FileCache implements PieceCache {
  constructor(
    private readonly folder = (getEnvironmentData(FOLDER_KEY) as string | undefined) ??
      join(tmpdir(), `millrace-cache-${process.getuid?.() ?? "user"}`),
  ) {}

  /** A damaged piece counts as missing. */
  async get(name: string): Promise<Uint8Array | undefined> {
    if (!isPieceName(name)) return undefined;
    const path = join(await this.open("pieces"), name);
    const bytes = await readFile(path).catch(() => undefined);
    if (!bytes || pieceName(bytes) !== name) return undefined;
    await touch(path);
    return bytes;
  }

  async put(bytes: Uint8Array): Promise<void> {
    const folder = await this.open("pieces");
    const draft = join(folder, `draft-${randomUUID()}`);
    try {
      await writeFile(draft, bytes, { mode: 0o600 });
      await rename(draft, join(folder, pieceName(bytes)));
    } catch (error) {
      await rm(draft, { force: true });
      throw this.unusable(error);
    }
  }

  /** Gives the folder of a tree, and keeps it and its pieces from being cleared for as long as this thread lives. */
  async holdTree(hash: string, pieces: readonly string[]): Promise<string> {
    const [tree, piecesFolder] = [join(await this.open("trees"), hash), await this.open("pieces")];
    const markUsed = async (): Promise<void> => {
      await touch(tree);
      await Promise.all(pieces.map((name) => touch(join(piecesFolder, name))));
    };
    await markUsed();
    await this.clearUnused();
    setInterval(() => void markUsed().then(() => this.clearUnused()), IN_USE_EVERY_MS).unref();
    return tree;
  }

  /** On a `noexec` mount an add-on fails at its first use, with words about segments that name no cause. */
  async checkRunsCode(): Promise<void> {
    const probe = join(await this.open("trees"), `draft-${randomUUID()}`);
    await writeFile(probe, "", { mode: 0o700 }).catch((error: unknown) => Promise.reject(this.unusable(error)));
    try {
      await access(probe, constants.X_OK);
    } catch {
      throw new MillraceError(
        "job",
        `The job has native code, which cannot be loaded from ${this.folder}, because that is mounted with noexec. ` +
          `Start the process with --cache-dir and a folder on another mount.`,
      );
    } finally {
      await rm(probe, { force: true });
    }
  }

  unusable(cause: unknown): MillraceError {
    return new MillraceError(
      "job",
      `The job's files cannot be kept in ${this.folder}: ${messageOf(cause)}. ` +
        `Make room there, or start the process with --cache-dir and a folder that only its user can write.`,
    );
  }

  /** Other processes clear the same folder, so an entry may vanish at any step. */
  private async clearUnused(): Promise<void> {
    for (const [kind, keptMs] of Object.entries(KEPT_MS)) {
      const folder = join(this.folder, kind);
      for (const name of await readdir(folder).catch(() => [])) {
        const stats = await lstat(join(folder, name)).catch(() => undefined);
        if (!/^((piece-)?[0-9a-f]{32,64}|draft-[0-9a-f-]{36})$/.test(name)) continue;
        if (!stats || Date.now() - stats.mtimeMs < keptMs) continue;
        // Moved first, so that a job which starts now does not find half of it.
        const doomed = join(folder, `draft-${randomUUID()}`);
        await rename(join(folder, name), doomed)
          .then(() => rm(doomed, { recursive: true }))
          .catch(() => {});
      }
    }
  }

  private async open(kind: keyof typeof KEPT_MS): Promise<string> {
    try {
      const folder = join(this.folder, kind);
      await mkdir(folder, { recursive: true, mode: 0o700 });
      // Whoever can write here can run code as this user. The folder above may be a volume that root owns.
      const [own, ...above] = await Promise.all([lstat(folder), lstat(this.folder), stat(this.folder)]);
      const user = process.getuid?.();
      const isPrivate =
        own.uid === user && (own.mode & 0o022) === 0 && above.every(({ uid }) => uid === user || uid === 0);
      if (user !== undefined && !isPrivate) throw new Error("another user can write there");
      return await realpath(folder);
    } catch (error) {
      throw this.unusable(error);
    }
  }
}

function touch(path: string): Promise<void> {
  const now = new Date();
  return utimes(path, now, now).catch(() => {});
}
