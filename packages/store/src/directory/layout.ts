import { constants } from "node:fs";
import { access, readFile, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { checkJobName, codeOf, MillraceError } from "@millrace/shared";
import { formatVersion, NewerFormatError } from "../format.js";
import { makeFolder, replaceFile, syncFolder, unlessMissing } from "./durable-files.js";

/** The paths of a folder store. All are inside one subfolder, so the user's folder can hold other things too. */
export interface Layout {
  /** The folder that the user named. */
  readonly location: string;
  readonly root: string;
  readonly format: string;
  readonly lease: string;
  readonly locks: string;
  readonly jobs: string;
}

export function layoutOf(location: string): Layout {
  const root = join(location, "millrace-store");
  const inside = (name: string): string => join(root, name);
  return {
    location,
    root,
    format: inside("format"),
    lease: inside("lease"),
    locks: inside("locks"),
    jobs: inside("jobs"),
  };
}

/** A capital becomes `+` and the small letter, because some file systems take `Job` and `job` for one name. */
export function jobFolderName(job: string): string {
  checkJobName(job);
  return `${job.replace(/[A-Z]/g, (capital) => `+${capital.toLowerCase()}`)}.job`;
}

export function jobOfFolder(name: string): string | undefined {
  const escaped = /^((?![_.-])(?:\+[a-z]|[a-z0-9_.-]){1,100})\.job$/.exec(name)?.[1];
  return escaped?.replace(/\+([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

/** Checks that the store could be made or changed, by looking at the nearest folder that exists. */
export async function checkWritable(layout: Layout): Promise<void> {
  const unfit = (problem: string): MillraceError =>
    new MillraceError("usage", `Cannot keep a store in ${layout.location}: ${problem}. Choose a writable folder.`);
  for (let path = layout.root; ; path = dirname(path)) {
    try {
      if (!(await stat(path)).isDirectory()) throw unfit(`${path} is a file`);
      return await access(path, constants.W_OK | constants.X_OK);
    } catch (error) {
      if (error instanceof MillraceError) throw error;
      const code = String(codeOf(error));
      if (code !== "ENOENT" && code !== "ENOTDIR") throw unfit(`${path} cannot be written (${code})`);
    }
  }
}

/** Throws if the store has a format that this release cannot read. Returns whether the store exists yet. */
export async function checkFormat(layout: Layout): Promise<boolean> {
  const text = await unlessMissing(readFile(layout.format, "utf8"));
  if (text === undefined) return false;
  const version = Number(/^\d+\n?$/.test(text) ? text : NaN);
  if (version === formatVersion) return true;
  if (version > formatVersion) throw new NewerFormatError(`The store in ${layout.location}`, version);
  throw new MillraceError("corrupt", `${layout.format} does not hold a format number. Restore it from a backup.`);
}

export async function createLayout(layout: Layout): Promise<void> {
  if (!(await checkFormat(layout))) {
    // Only the owner gets access: state may be confidential, and anyone who can change a stored bundle can run code.
    await makeFolder(layout.root, 0o700);
    await replaceFile(layout.format, `${formatVersion}\n`);
    await syncFolder(layout.root);
  }
  await makeFolder(layout.locks);
  await makeFolder(layout.jobs);
}
