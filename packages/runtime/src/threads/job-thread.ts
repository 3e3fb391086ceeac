import { randomUUID } from "node:crypto";
import { Worker } from "node:worker_threads";
import { codeOf, toFault, type Fault } from "@millrace/shared";
import { takeAbort } from "./abort-notes.js";
import { watchForAbort } from "./abort-watch.js";
import { exited, outOfHeap, outOfTime } from "./faults.js";
import { hardHeapMiB, watchHeap } from "./heap-watch.js";
import { newPulse, Pulse, type Envelope } from "./pulse.js";

export interface ThreadOptions {
  /** The script that serves a job. */
  readonly file: URL;
  readonly taskTimeoutMs: number;
  readonly heapBytes: number;
  /** Identifies the job in the note that is left if this thread aborts the process. Without it, no note is left. */
  readonly identity?: ThreadIdentity;
}

export interface ThreadIdentity {
  /** Any text that is the same when another process later runs the same job. It may contain secrets. */
  readonly job: string;
  /** Set when a user has just started the job by hand. It then runs even if it aborted a process before. */
  readonly startedByUser?: boolean;
}

export interface ThreadListener<Out> {
  message(message: Out): void;
  /** The thread ended without being told to. No message follows this call. */
  died(fault: Fault): void;
}

/**
 * Most records are garbage as soon as their chunk is processed, so a small young generation is enough. On the
 * benchmark's sparse workload, 96 MB was no faster.
 */
const YOUNG_GENERATION_MB = 24;
const CHECK_MS = 250;
const LONGEST_RETRY_MS = 60_000;

/**
 * The main thread's handle on a job's worker thread. If the job throws, exits, hangs or runs out of heap, only that
 * thread ends. Only a crash in V8 or in native code takes the process with it.
 */
export class JobThread<Data, In, Out> {
  private readonly worker: Worker;
  private readonly watches: readonly NodeJS.Timeout[];
  private ended: Promise<void> | undefined;

  constructor(options: ThreadOptions, data: Data, listener: ThreadListener<Out>) {
    const { heapBytes, taskTimeoutMs, identity } = options;
    const [pulse, threadName] = [newPulse(), randomUUID()];
    const aborted = identity !== undefined && takeAbort(identity.job) && !identity.startedByUser;
    this.worker = new Worker(options.file, {
      name: threadName,
      workerData: { pulse, heapBytes, aborted, data } satisfies Envelope<Data>,
      resourceLimits: { maxOldGenerationSizeMb: hardHeapMiB(heapBytes), maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    const { threadId } = this.worker;
    if (identity) this.worker.once("exit", watchForAbort({ threadId, threadName, pulse }, identity.job));
    const die = (fault: Fault): void => {
      if (this.ended) return;
      void this.terminate();
      listener.died(fault);
    };
    this.worker.on("message", (message: Out | { fatal: Fault }) => {
      if (typeof message === "object" && message !== null && "fatal" in message) die(message.fatal);
      else if (!this.ended) listener.message(message);
    });
    this.worker.on("error", (error) =>
      die(codeOf(error) === "ERR_WORKER_OUT_OF_MEMORY" ? outOfHeap(heapBytes) : toFault(error)),
    );
    this.worker.on("exit", (code) => die(exited(code)));
    this.watches = [
      watchProgress(pulse, taskTimeoutMs, () => die(outOfTime(taskTimeoutMs))),
      watchHeap(threadName, pulse, heapBytes),
    ];
  }

  post(message: In, transfer?: ArrayBuffer): void {
    this.worker.postMessage(message, transfer && [transfer]);
  }

  async terminate(): Promise<void> {
    for (const watch of this.watches) clearInterval(watch);
    await (this.ended ??= terminateRepeatedly(this.worker));
  }
}

/**
 * Terminates a worker, and repeats that until it has ended. One call is not enough: if it arrives during a heap check
 * that `interrupt` started, it ends only that check.
 */
async function terminateRepeatedly(worker: Worker): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const terminate = (delayMs: number): Promise<number> => {
    timer = setTimeout(() => void terminate(Math.min(2 * delayMs, LONGEST_RETRY_MS)), delayMs);
    return worker.terminate();
  };
  worker.setMaxListeners(0);
  await terminate(1);
  clearTimeout(timer);
}

/**
 * Calls `stuck` if the thread's event loop or its task has not moved for `timeoutMs`. It counts timer ticks instead of
 * reading a clock, so that a process which was paused does not conclude on waking that its jobs hung.
 */
function watchProgress(pulse: Int32Array, timeoutMs: number, stuck: () => void): NodeJS.Timeout {
  const cells = [Pulse.loop, Pulse.task].map((cell) => ({ cell, value: 0, stillMs: 0 }));
  return setInterval(() => {
    for (const watched of cells) {
      const value = Atomics.load(pulse, watched.cell);
      watched.stillMs = value !== 0 && value === watched.value ? watched.stillMs + CHECK_MS : 0;
      watched.value = value;
      if (watched.stillMs > timeoutMs) stuck();
    }
  }, CHECK_MS);
}
