import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";

// These read Linux's /proc. They give 0 for a process that has ended, and on other systems.

/** Linux reports CPU time in hundredths of a second, whatever the kernel's own tick. */
const TICK_MS = 10;

export function residentBytes(pid: number | undefined): number {
  return sumOfSizes(readProc(pid, "status"), /^VmRSS:\s+(\d+) kB/gm);
}

/** What its forks hold beyond the pages that they share with it. Redis forks to rewrite its append-only file. */
export function forkedBytes(pid: number): number {
  const forks = readProc(pid, `task/${pid}/children`).match(/\d+/g) ?? [];
  return sumOfSizes(forks.map((fork) => readProc(Number(fork), "smaps_rollup")).join(""), /^Private_\w+:\s+(\d+) kB/gm);
}

/** User and system time of all its threads, and of its children that have ended. */
export function cpuMs(pid: number | undefined): number {
  const stat = readProc(pid, "stat");
  const fieldsAfterName = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return fieldsAfterName.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks) * TICK_MS, 0);
}

/** The time that a hypervisor has given to others while this machine had work, for an average core. */
export function stolenMs(): number {
  const ticks = Number(/^cpu +(?:\d+ ){7}(\d+)/.exec(readProc("", "stat"))?.[1] ?? 0);
  return (ticks * TICK_MS) / availableParallelism();
}

function sumOfSizes(text: string, kibibytes: RegExp): number {
  return [...text.matchAll(kibibytes)].reduce((sum, match) => sum + Number(match[1]) * 1024, 0);
}

function readProc(pid: number | "" | undefined, file: string): string {
  try {
    return pid === undefined ? "" : readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return "";
  }
}
