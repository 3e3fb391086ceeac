import { lstatSync, readlinkSync, realpathSync, statSync, type BigIntStats } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, resolve } from "node:path";
import { codeOf, messageOf, MillraceError } from "@millrace/shared";

/** What `stat` says about a regular file. */
export type FileFacts = {
  readonly identity: string;
  readonly size: number;
  /** Epoch milliseconds, with a fraction. */
  readonly modified: number;
};

export function factsOf(stats: BigIntStats): FileFacts {
  return { identity: identityOf(stats), size: Number(stats.size), modified: Number(stats.mtimeNs / 1000n) / 1000 };
}

/**
 * Names a file in a way that survives a rename: `inode:birth` in decimal, with the birth time in nanoseconds or 0. The
 * birth time tells a new file from a deleted one that had the same inode. The device is left out, because its number
 * changes from mount to mount. This text is stored in checkpoints.
 */
export function identityOf(stats: BigIntStats): string {
  return `${stats.ino}:${hasBirthTimes() ? stats.birthtimeNs : 0}`;
}

/** When the file with this identity was created, in epoch milliseconds, or 0 where the file system does not say. */
export function birthOf({ identity }: Pick<FileFacts, "identity">): number {
  return Number(BigInt(identity.split(":")[1] ?? 0) / 1000n) / 1000;
}

let birthTimes: boolean | undefined;

/**
 * Whether birth times are real. Where `statx` is missing or forbidden, Node gives the change time in their place, which
 * moves with every write. One file whose two times differ proves that they are real.
 */
function hasBirthTimes(): boolean {
  birthTimes ??= [process.execPath, tmpdir(), process.env["HOME"] ?? "/", "/"].some((path) => {
    try {
      const stats = statSync(path, { bigint: true });
      return stats.birthtimeNs !== stats.ctimeNs;
    } catch {
      return false;
    }
  });
  return birthTimes;
}

/** Follows links, and gives `undefined` where there is nothing. */
export function statIfPresent(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if (isAbsence(error)) return undefined;
    throw unreadable(path, error);
  }
}

/** For a file that the job was not told to read, so that a failure to reach it is no error. */
export function statIfReadable(path: string): BigIntStats | undefined {
  try {
    return statIfPresent(path);
  } catch {
    return undefined;
  }
}

/** The path that a symbolic link leads to, even if no file is there now. Gives `undefined` for anything but a link. */
export function linkTargetOf(path: string): string | undefined {
  const maxLinks = 40;
  let target = path;
  try {
    for (let links = 0; links < maxLinks && lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink(); links++) {
      target = resolve(realpathSync(dirname(target)), readlinkSync(target));
    }
  } catch {
    // The link was removed meanwhile, or leads somewhere unreadable. The caller finds that out when it opens the file.
  }
  return target === path ? undefined : target;
}

export function isAbsence(error: unknown): boolean {
  const code = codeOf(error);
  return code === "ENOENT" || code === "ENOTDIR" || code === "ELOOP";
}

export function unreadable(path: string, cause: unknown): MillraceError {
  return new MillraceError(
    "input",
    `Cannot read ${path}: ${messageOf(cause)}. Make it readable for the user that runs Millrace, or move it away.`,
    { cause },
  );
}
