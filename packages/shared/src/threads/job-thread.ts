import { Worker } from "node:worker_threads";
import { codeOf, toFault, type Fault } from "../errors.js";
import { Pulse, type Envelope } from "./pulse.js";

export interface ThreadOptions {
  /** The script that serves a job. */
  readonly file: URL;
  readonly taskTimeoutMs: number;
  readonly heapBytes: number;
}

export interface ThreadListener<Out> {
  message(message: Out): void;
  /** The thread ended without being told to. Nothing follows. */
  died(fault: Fault): void;
}

const MiB = 1024 * 1024;
/** Records die within their chunk, so a small young generation is enough. On the sparse workload, 96 MB was no faster. */
const YOUNG_GENERATION_MB = 24;
const CHECK_MS = 250;

/** A job's own thread, seen from its process. Whatever the job's code does there, the process goes on. */
export class JobThread<Data, In, Out> {
  private readonly worker: Worker;
  private readonly watchdog: NodeJS.Timeout;
  private ended: Promise<unknown> | undefined;

  constructor(options: ThreadOptions, data: Data, listener: ThreadListener<Out>) {
    const pulse = new Int32Array(new SharedArrayBuffer(8));
    this.worker = new Worker(options.file, {
      workerData: { pulse, data } satisfies Envelope<Data>,
      resourceLimits: {
        maxOldGenerationSizeMb: options.heapBytes / MiB,
        maxYoungGenerationSizeMb: YOUNG_GENERATION_MB,
      },
    });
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
      die(codeOf(error) === "ERR_WORKER_OUT_OF_MEMORY" ? outOfHeap(options) : toFault(error)),
    );
    this.worker.on("exit", (code) =>
      die({
        kind: "job",
        message: `The job's code called process.exit(${code}). Throw an error to fail a job, or use \`millrace stop\`.`,
      }),
    );
    this.watchdog = watch(pulse, options.taskTimeoutMs, () => die(outOfTime(options)));
  }

  post(message: In, transfer?: ArrayBuffer): void {
    this.worker.postMessage(message, transfer && [transfer]);
  }

  async terminate(): Promise<void> {
    clearInterval(this.watchdog);
    await (this.ended ??= this.worker.terminate());
  }
}

/** Counts checks and not time, so that a process which was paused does not blame its jobs. */
function watch(pulse: Int32Array, timeoutMs: number, stuck: () => void): NodeJS.Timeout {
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

function outOfHeap({ heapBytes }: ThreadOptions): Fault {
  const message = `The job ran out of heap, of which it may use ${Math.round(heapBytes / MiB)} MiB. Hold less in its functions, or raise --max-heap.`;
  return { kind: "job", message };
}

function outOfTime({ taskTimeoutMs }: ThreadOptions): Fault {
  const message =
    `The job's code made no progress for ${taskTimeoutMs / 1000} s. ` +
    `Look for an endless loop or a promise that never settles, or raise --task-timeout.`;
  return { kind: "job", message };
}
