// What a process leaves behind when V8 aborts it, so that the next one on this machine knows which job was the cause.
//
// Each process has a private folder with a file for each job thread, which is named for the thread and holds a digest
// of the job. The file of a thread that aborted gets the suffix `.aborted`.
import { createHash } from "node:crypto";
import { lstatSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { getHeapStatistics } from "node:v8";
import { resourceLimits, threadId } from "node:worker_threads";
import { codeOf } from "@millrace/shared";

const FOLDER = /^millrace-threads-(\d+)-/;
const ABORTED = ".aborted";
/** Longer than a supervisor waits to restart a process. */
const KEPT_MS = 10 * 60_000;

let ownFolder: string | undefined;

export function notesFolder(): string | undefined {
  return (ownFolder ??= attempt(makeFolder));
}

export function noteThread(threadId: number, job: string): void {
  attempt(() => ownFolder && writeFileSync(join(ownFolder, String(threadId)), digest(job)));
}

/** Called in the thread. A report often lacks the thread's number, but always has the limit of its heap. */
export function noteHeapLimit(folder: string): void {
  const limit = getHeapStatistics().heap_size_limit;
  const youngMiB = limit / 1024 ** 2 - resourceLimits.maxOldGenerationSizeMb!;
  // Otherwise one of Node's flags has given all threads the same limit.
  if (youngMiB >= 0 && youngMiB <= 2 * resourceLimits.maxYoungGenerationSizeMb!)
    attempt(() => writeFileSync(join(folder, `limit-${limit}`), String(threadId)));
}

export function forgetThread(threadId: number): void {
  attempt(() => ownFolder && rmSync(join(ownFolder, String(threadId))));
}

export function noteAbort(threadId: number, folder = ownFolder): void {
  attempt(() => folder && renameSync(join(folder, String(threadId)), join(folder, `${threadId}${ABORTED}`)));
}

/** Whether the job has aborted a process lately. It tells so once, and clears away what dead processes have left. */
export function takeAbort(job: string): boolean {
  let found = false;
  for (const name of attempt(() => readdirSync(tmpdir())) ?? []) {
    const [pid, folder] = [Number(FOLDER.exec(name)?.[1]), join(tmpdir(), name)];
    if (!pid || folder === ownFolder) continue;
    attempt(() => {
      // Anyone can make a folder here, and must not be able to fail a job with it.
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
  process.once("exit", () => attempt(() => rmSync(folder, { recursive: true })));
  // When V8 runs out of memory, Node's report is all that names the thread. Whoever asked for reports keeps theirs.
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
    attempt(() => noteAbort(Number(readFileSync(join(folder, `limit-${limit}`), "utf8")), folder));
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

/** Other processes clear the same folders, and no job should stop for want of a note. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
