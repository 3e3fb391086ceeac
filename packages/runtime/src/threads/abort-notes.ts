// When V8 aborts a process, these notes tell the next process on the machine which job caused it.
//
// Each process has a private folder with one file for each job thread. The file is named after the thread's id, and
// holds a hash of the job's identity. If the thread aborts the process, its file gets the suffix `.aborted`.
//
// Node's diagnostic report could name the thread for more kinds of abort. It is never turned on, because it would write
// the environment and the command line, with the token and passwords, to a file.
import { createHash } from "node:crypto";
import { lstatSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { codeOf } from "@millrace/shared";

const FOLDER = /^millrace-threads-(\d+)-/;
const ABORTED = ".aborted";
/** How long a note stays valid. It must exceed the time that a supervisor such as systemd waits before a restart. */
const KEPT_MS = 10 * 60_000;

let ownFolder: string | undefined;

export function noteThread(threadId: number, job: string): void {
  ignoringErrors(() => writeFileSync(join((ownFolder ??= makeFolder()), String(threadId)), digest(job)));
}

export function forgetThread(threadId: number): void {
  ignoringErrors(() => ownFolder && rmSync(join(ownFolder, String(threadId))));
}

export function noteAbort(threadId: number): void {
  const path = ownFolder && join(ownFolder, String(threadId));
  ignoringErrors(() => path && renameSync(path, path + ABORTED));
}

/** Whether the job has recently aborted a process. It deletes that note, and the folders of dead processes. */
export function takeAbort(job: string): boolean {
  let found = false;
  for (const name of ignoringErrors(() => readdirSync(tmpdir())) ?? []) {
    const [pid, folder] = [Number(FOLDER.exec(name)?.[1]), join(tmpdir(), name)];
    if (!pid || folder === ownFolder) continue;
    ignoringErrors(() => {
      // Trust only this user's folders. Other users can write here too, and must not be able to fail a job.
      const stats = lstatSync(folder);
      if (!stats.isDirectory() || stats.uid !== process.getuid?.()) return;
      const paths = readdirSync(folder).map((file) => join(folder, file));
      const notes = paths.filter((path) => path.endsWith(ABORTED) && Date.now() - lstatSync(path).ctimeMs < KEPT_MS);
      const taken = notes.filter((path) => readFileSync(path, "utf8") === digest(job));
      found ||= taken.length > 0;
      for (const path of taken) rmSync(path);
      // A restarted container gives its process the same number again.
      if (taken.length === notes.length && (pid === process.pid || !isAlive(pid))) rmSync(folder, { recursive: true });
    });
  }
  return found;
}

function makeFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), `millrace-threads-${process.pid}-`));
  process.once("exit", () => ignoringErrors(() => rmSync(folder, { recursive: true })));
  return folder;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== "ESRCH";
  }
}

function digest(job: string): string {
  return createHash("sha256").update(job).digest("hex");
}

/** Notes are best effort. Other processes clean up the same folders, and a missing note must not stop a job. */
function ignoringErrors<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
