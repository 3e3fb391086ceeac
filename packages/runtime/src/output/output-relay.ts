import { StringDecoder } from "node:string_decoder";
import { asBuffer } from "@millrace/codec";
import type { LogEntry } from "../rpc/index.js";
import { costOf, type OutputCells, type OutputChunk } from "./chunk.js";

const cell = (): OutputCells["stdout"] => new Int32Array(new SharedArrayBuffer(4));

/** Runs on the main thread, and writes out the chunks that a `ThreadOutput` sends from a job's thread. */
export class OutputRelay {
  readonly written: OutputCells = { stdout: cell(), stderr: cell() };
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };

  /** Writes the chunk to the process's own stdout or stderr, and returns it as an entry for the job's log. */
  write({ stream, batch, bytes }: OutputChunk): LogEntry {
    const acknowledge = (): void => {
      Atomics.add(this.written[stream], 0, costOf(bytes));
      Atomics.notify(this.written[stream], 0);
    };
    // Writes to a file or a terminal are synchronous. Acknowledging only in the next turn of the event loop keeps a job
    // that prints without pause from starving the main thread's timers.
    process[stream].write(bytes, () => setImmediate(acknowledge));
    return { time: Date.now(), batch, executor: "", stream, text: this.decoders[stream].write(asBuffer(bytes)) };
  }
}

/** Makes an entry for a job's log that comes from Millrace, not from the job. */
export function notice(text: string, batch = 0): LogEntry {
  return { time: Date.now(), batch, executor: "", stream: "notice", text: `${text}\n` };
}
