import { Session } from "node:inspector";
import { totalmem } from "node:os";
import { limits } from "@millrace/shared";
import { HEAP_CHECK, LOOP_PULSE_MS, Pulse } from "./pulse.js";

const MiB = 1024 * 1024;
/** Shorter than V8 takes to copy an array of the largest size, so that a check follows that copy at once. */
const WATCH_MS = 100;
/** A thread that is deep in native code answers no interrupt, and its requests must not pile up. */
const ASK_AGAIN_MS = 1000;

let threads = 0;

/**
 * V8's own limit for a new thread. It leaves room for what is allocated between two checks, if the machine has it. It
 * differs a little from that of the other threads, so that it tells which one a report is about.
 */
export function hardHeapMiB(heapBytes: number): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.ceil((heapBytes + Math.min(2048 * MiB, memory / 2)) / MiB) + (threads++ % 128);
}

/**
 * A thread checks its heap whenever its event loop turns. This makes one check that is busy, but only if the process
 * has grown enough meanwhile for that thread to be near a limit. So an ordinary task is never interrupted.
 */
export function watchHeap(threadName: string, pulse: Int32Array, heapBytes: number): NodeJS.Timeout {
  const nearBytes = Math.min(heapBytes, limits.allocationBytes / 2);
  let last = { loop: 0, checks: 0, rss: process.memoryUsage.rss() };
  let [busyMs, grownBytes, patienceMs] = [0, 0, 0];
  return setInterval(() => {
    const [loop, checks] = [Atomics.load(pulse, Pulse.loop), Atomics.load(pulse, Pulse.checks)];
    const rss = process.memoryUsage.rss();
    busyMs = loop !== 0 && loop === last.loop ? busyMs + WATCH_MS : 0;
    patienceMs -= WATCH_MS;
    if (checks !== last.checks) [grownBytes, patienceMs] = [0, 0];
    grownBytes += Math.max(0, rss - last.rss);
    last = { loop, checks, rss };
    if (patienceMs > 0 || busyMs < LOOP_PULSE_MS) return;
    if (Atomics.load(pulse, Pulse.heapMiB) * MiB + grownBytes < nearBytes) return;
    interrupt(threadName);
    patienceMs = ASK_AGAIN_MS;
  }, WATCH_MS);
}

/**
 * Makes a thread check its heap at the next turn of any loop in its code, which only the inspector can. No port is
 * opened. The session ends at once, since V8 keeps all that is logged during one.
 */
export function interrupt(threadName: string): void {
  const session = new Session();
  let sessionId: string | undefined;
  session.connect();
  session.on("NodeWorker.attachedToWorker", ({ params }) => {
    if (params.workerInfo.title.endsWith(threadName)) sessionId = params.sessionId;
  });
  session.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
  const params = { expression: `globalThis[Symbol.for("${HEAP_CHECK}")]?.()`, silent: true };
  const message = JSON.stringify({ id: 1, method: "Runtime.evaluate", params });
  if (sessionId !== undefined) session.post("NodeWorker.sendMessageToWorker", { sessionId, message });
  session.disconnect();
}
