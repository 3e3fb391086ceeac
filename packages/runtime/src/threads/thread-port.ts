import { parentPort, workerData } from "node:worker_threads";
import { describeThrown, MillraceError, toFault, type Fault } from "@millrace/shared";
import { abortedProcess } from "./faults.js";
import { HeapCheck } from "./heap-check.js";
import { HEAP_CHECK, LOOP_PULSE_MS, Pulse, type Envelope } from "./pulse.js";

/** Runs inside a job's thread, and is its connection to the `JobThread` on the main thread. */
export class ThreadPort<Data, In, Out> {
  readonly data: Data;
  private readonly pulse: Int32Array;
  private readonly aborted: boolean;
  private progress = 0;

  constructor() {
    const envelope = workerData as Envelope<Data>;
    ({ data: this.data, pulse: this.pulse, aborted: this.aborted } = envelope);
    const heap = new HeapCheck(envelope.heapBytes, this.pulse);
    const checkHeap = (): void => {
      const fault = heap.run();
      if (!fault) return;
      this.die(fault);
      // Block until the main thread terminates this one, because the job's next allocation could abort the process.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    };
    Object.defineProperty(globalThis, Symbol.for(HEAP_CHECK), { value: checkHeap });
    Atomics.store(this.pulse, Pulse.loop, 1);
    setInterval(() => {
      Atomics.add(this.pulse, Pulse.loop, 1);
      checkHeap();
    }, LOOP_PULSE_MS);
    process.setSourceMapsEnabled(true);
    process.on("uncaughtException", (thrown) => this.crash("An error was thrown outside any task", thrown));
    process.on("unhandledRejection", (thrown) => this.crash("A promise was rejected, and nothing awaited it", thrown));
  }

  /** Waits for a single message. Use it before `listen`. */
  first(): Promise<In> {
    return new Promise((resolve) => parentPort!.once("message", resolve));
  }

  /**
   * Starts delivering messages, which are queued until then. A job that aborted an earlier process fails here instead,
   * which is late enough for the failure to be recorded, and early enough that no batch has run.
   */
  listen(listener: (message: In) => void): void {
    if (this.aborted) this.die(abortedProcess());
    else parentPort!.on("message", listener);
  }

  /**
   * Buffers are copied, not transferred. After a thread's first transfer, V8 slows every typed array access in it with
   * a check for detached buffers.
   */
  post(message: Out): void {
    parentPort!.postMessage(message);
  }

  setBusy(busy: boolean): void {
    this.progress = (this.progress % 0x7fff_ffff) + 1;
    Atomics.store(this.pulse, Pulse.task, busy ? this.progress : 0);
  }

  fail(error: unknown): void {
    this.die(toFault(error));
  }

  /** Exits the thread at once. If it waited for the main thread to terminate it, the batch might be committed first. */
  private crash(what: string, thrown: unknown): void {
    this.die(faultOfUncaught(what, thrown));
    process.exit(1);
  }

  private die(fatal: Fault): void {
    parentPort!.postMessage({ fatal });
  }
}

function faultOfUncaught(what: string, thrown: unknown): Fault {
  return thrown instanceof MillraceError
    ? toFault(thrown)
    : { kind: "job", message: `${what}:\n${describeThrown(thrown)}` };
}
