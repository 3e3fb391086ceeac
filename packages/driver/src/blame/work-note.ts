// Nothing survives the driver's process to see why it died. So each run keeps a small temporary file up to date with
// whether the job's code is running, and the next driver on this machine reads the files that were left behind.
import { createHash } from "node:crypto";
import { closeSync, constants, fstatSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { JobSpec } from "@millrace/shared";
import { afterDeath, NO_SUSPICION, type Suspicion } from "./suspicion.js";

/** The file holds these numbers, as 64-bit floats. The job's thread writes the first, and the main thread the others. */
const Slot = { busySince: 0, aliveAt: 1, paused: 2, batch: 3, deaths: 4, pauseMs: 5, failedTests: 6 } as const;
const SLOTS = Object.keys(Slot).length;
const ALIVE_MS = 250;

/** Called on the job's thread, before its code runs and after. `file` is the `WorkNote`'s. */
export function noteBusy(file: number | undefined, busy: boolean): void {
  write(file, Slot.busySince, [busy ? Date.now() : 0]);
}

/** One run's file. Without a writable temporary folder there is none, and the job runs all the same. */
export class WorkNote {
  readonly file: number | undefined;
  /** What is known against the job, including the death of the driver that left the file behind. */
  readonly suspicion: Suspicion;
  private readonly path: string;
  private readonly timer: NodeJS.Timeout;

  /** `resumedAt` is the job's last committed batch, if a new leader is resuming it. Any other start forgets the past. */
  constructor(store: string, { name, bundle }: JobSpec, resumedAt: number | undefined) {
    const digest = createHash("sha256").update(JSON.stringify([store, name, bundle]));
    this.path = join(tmpdir(), `millrace-work-${digest.digest("hex").slice(0, 32)}`);
    this.file = openPrivate(this.path);
    this.suspicion = resumedAt === undefined ? NO_SUSPICION : judge(read(this.file), resumedAt);
    const { deaths, pauseMs, failedTests } = this.suspicion;
    write(this.file, 0, [0, Date.now(), 0, resumedAt ?? -1, deaths, pauseMs, failedTests]);
    this.timer = setInterval(() => write(this.file, Slot.aliveAt, [Date.now()]), ALIVE_MS).unref();
  }

  setPaused(paused: boolean): void {
    write(this.file, Slot.paused, [Number(paused)]);
  }

  /** Call it once the job's thread has ended. The process has outlived the run, so there is nothing to report. */
  discard(): void {
    clearInterval(this.timer);
    if (this.file === undefined) return;
    closeSync(this.file);
    try {
      rmSync(this.path);
    } catch {
      // A cleaner of temporary files, or another driver on this machine, has deleted it.
    }
  }
}

function judge(note: Float64Array, batch: number): Suspicion {
  const at = (slot: keyof typeof Slot): number => note[Slot[slot]]!;
  const noted = { deaths: at("deaths"), pauseMs: at("pauseMs"), failedTests: at("failedTests") };
  const before = at("batch") === batch ? noted : NO_SUSPICION;
  if (at("busySince") > 0) return afterDeath(before, Math.max(0, at("aliveAt") - at("busySince")));
  // A driver that dies during the job's pause has another cause, which may also have been behind the earlier deaths.
  return at("paused") ? { ...before, failedTests: 0 } : before;
}

/** Other users can write to the temporary folder, and must not be able to fail a job or to redirect these writes. */
function openPrivate(path: string): number | undefined {
  try {
    const file = openSync(path, constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW, 0o600);
    const stats = fstatSync(file);
    if (stats.isFile() && stats.nlink === 1 && stats.uid === process.getuid?.()) return file;
    closeSync(file);
    return undefined;
  } catch {
    return undefined;
  }
}

/** A new file reads as zeros. */
function read(file: number | undefined): Float64Array {
  const note = new Float64Array(SLOTS);
  if (file !== undefined) readSync(file, note, 0, note.byteLength, 0);
  return note;
}

/** No sync is needed: the kernel keeps what a process wrote, however that process dies. */
function write(file: number | undefined, slot: number, values: readonly number[]): void {
  if (file === undefined) return;
  try {
    writeSync(file, new Float64Array(values), 0, 8 * values.length, 8 * slot);
  } catch {
    // A full disk must not stop the job.
  }
}
