import { Session } from "node:inspector";
import { totalmem } from "node:os";
import { limits } from "@millrace/shared";
import { HEAP_CHECK, LOOP_PULSE_MS, Pulse } from "./pulse.js";

const MiB = 1024 * 1024;
/**
 * This is less than V8 needs to copy an array of the largest allowed size, so such an array is checked before it can
 * grow again.
 */
const WATCH_MS = 100;
/** The least time between two interrupts. A thread inside native code cannot answer them, and they must not pile up. */
const ASK_AGAIN_MS = 1000;

/**
 * The heap limit that V8 itself enforces on a new thread. It is above the job's limit, as far as the machine's memory
 * allows, to leave room for what is allocated between two checks.
 */
export function hardHeapMiB(heapBytes: number): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.ceil((heapBytes + Math.min(2048 * MiB, memory / 2)) / MiB);
}

/**
 * A thread checks its own heap on a timer, which cannot fire while it runs a long task. This watches from the main
 * thread, and interrupts such a task for a check. It does so only if the process has grown enough for the thread to be
 * near a limit, so an ordinary task is never interrupted.
 */
export function watchHeap(threadName: string, pulse: Int32Array, heapBytes: number): NodeJS.Timeout {
  const nearBytes = Math.min(heapBytes, limits.allocationBytes / 2);
  let last = { loop: 0, checks: 0, rss: process.memoryUsage.rss() };
  let [busyMs, grownBytes, cooldownMs] = [0, 0, 0];
  return setInterval(() => {
    const [loop, checks] = [Atomics.load(pulse, Pulse.loop), Atomics.load(pulse, Pulse.checks)];
    const rss = process.memoryUsage.rss();
    busyMs = loop !== 0 && loop === last.loop ? busyMs + WATCH_MS : 0;
    cooldownMs -= WATCH_MS;
    if (checks !== last.checks) [grownBytes, cooldownMs] = [0, 0];
    grownBytes += Math.max(0, rss - last.rss);
    last = { loop, checks, rss };
    if (cooldownMs > 0 || busyMs < LOOP_PULSE_MS) return;
    if (Atomics.load(pulse, Pulse.heapMiB) * MiB + grownBytes < nearBytes) return;
    interrupt(threadName);
    cooldownMs = ASK_AGAIN_MS;
  }, WATCH_MS);
}

/**
 * Makes a busy thread check its heap in the middle of the job's code. Only Node's inspector can interrupt a thread like
 * that. It is used in-process, so no port is opened. The session is closed at once, because V8 retains everything that
 * is logged while one is open.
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
