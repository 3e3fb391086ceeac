import { parentPort, workerData } from "node:worker_threads";
import { MillraceError, toFault, type Fault } from "../errors.js";
import { describeThrown } from "../user-code.js";
import { Pulse, type Envelope } from "./pulse.js";

const LOOP_PULSE_MS = 200;

/** The inside of a `JobThread`. */
export class ThreadPort<Data, In, Out> {
  readonly data: Data;
  private readonly pulse: Int32Array;
  private progress = 0;

  constructor() {
    ({ data: this.data, pulse: this.pulse } = workerData as Envelope<Data>);
    Atomics.store(this.pulse, Pulse.loop, 1);
    setInterval(() => Atomics.add(this.pulse, Pulse.loop, 1), LOOP_PULSE_MS);
    process.setSourceMapsEnabled(true);
    process.on("uncaughtException", (thrown) => this.die(escaped("An error was thrown outside any task", thrown)));
    process.on("unhandledRejection", (thrown) =>
      this.die(escaped("A promise was rejected, and nothing awaited it", thrown)),
    );
  }

  /** Messages wait until this is called. */
  listen(listener: (message: In) => void): void {
    parentPort!.on("message", listener);
  }

  post(message: Out, transfer?: ArrayBuffer): void {
    parentPort!.postMessage(message, transfer && [transfer]);
  }

  setBusy(busy: boolean): void {
    this.progress = (this.progress % 0x7fff_ffff) + 1;
    Atomics.store(this.pulse, Pulse.task, busy ? this.progress : 0);
  }

  /** A thread's output goes through its process, and what is still queued when the thread ends is lost. */
  async flushOutput(): Promise<void> {
    await Promise.all(
      [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write("", resolve))),
    );
  }

  fail(error: unknown): void {
    this.die(toFault(error));
  }

  private die(fatal: Fault): void {
    parentPort!.postMessage({ fatal });
  }
}

function escaped(what: string, thrown: unknown): Fault {
  return thrown instanceof MillraceError
    ? toFault(thrown)
    : { kind: "job", message: `${what}:\n${describeThrown(thrown)}` };
}
