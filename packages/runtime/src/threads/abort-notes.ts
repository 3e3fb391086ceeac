// When V8 aborts a process, these notes tell the next process on the machine which job caused it.
//
// Each process has a private folder with one file for each job thread. The file is named after the thread's id, and
// holds a hash of the job's identity. If the thread aborts the process, its file gets the suffix `.aborted`.
import { createHash } from "node:crypto";
import { lstatSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { getHeapStatistics } from "node:v8";
import { resourceLimits, threadId } from "node:worker_threads";
import { codeOf } from "@millrace/shared";

const FOLDER = /^millrace-threads-(\d+)-/;
const ABORTED = ".aborted";
/** How long a note stays valid. It must exceed the time that a supervisor such as systemd waits before a restart. */
const KEPT_MS = 10 * 60_000;

let ownFolder: string | undefined;

export function notesFolder(): string | undefined {
  return (ownFolder ??= ignoringErrors(makeFolder));
}

export function noteThread(threadId: number, job: string): void {
  ignoringErrors(() => ownFolder && writeFileSync(join(ownFolder, String(threadId)), digest(job)));
}

/** Called in the job's thread. Node's crash report often lacks the thread's id, but always has its heap limit. */
export function noteHeapLimit(folder: string): void {
  const limit = getHeapStatistics().heap_size_limit;
  const youngMiB = limit / 1024 ** 2 - resourceLimits.maxOldGenerationSizeMb!;
  // If this does not hold, a Node flag has given all threads the same limit, which then identifies none of them.
  if (youngMiB >= 0 && youngMiB <= 2 * resourceLimits.maxYoungGenerationSizeMb!)
    ignoringErrors(() => writeFileSync(join(folder, `limit-${limit}`), String(threadId)));
}

export function forgetThread(threadId: number): void {
  ignoringErrors(() => ownFolder && rmSync(join(ownFolder, String(threadId))));
}

export function noteAbort(threadId: number, folder = ownFolder): void {
  ignoringErrors(() => folder && renameSync(join(folder, String(threadId)), join(folder, `${threadId}${ABORTED}`)));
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
      readReports(folder);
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
  // When V8 runs out of memory, only Node's report says in which thread. Leave the user's own report settings alone.
  const { report } = process;
  if (!report.directory && !report.filename && !report.reportOnFatalError)
    Object.assign(report, { directory: folder, reportOnFatalError: true, excludeNetwork: true });
  return folder;
}

/** A report lists the environment, and with it any token, so it is deleted as soon as it is read. */
function readReports(folder: string): void {
  for (const file of readdirSync(folder).filter((name) => name.startsWith("report."))) {
    const fatal = /"trigger": ?"(?:OOM|Fatal)Error"[^]*?"memoryLimit": ?(\d+)/;
    const limit = fatal.exec(readFileSync(join(folder, file), "utf8"))?.[1];
    if (limit === undefined) continue;
    ignoringErrors(() => noteAbort(Number(readFileSync(join(folder, `limit-${limit}`), "utf8")), folder));
    rmSync(join(folder, file));
  }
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
