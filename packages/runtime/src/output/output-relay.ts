import { StringDecoder } from "node:string_decoder";
import { asBuffer } from "@millrace/codec";
import type { LogEntry } from "../rpc/index.js";
import { chargeOf, type OutputCells, type OutputChunk } from "./chunk.js";

const cell = (): OutputCells["stdout"] => new Int32Array(new SharedArrayBuffer(4));

/** The process's end of a `ThreadOutput`. */
export class OutputRelay {
  readonly written: OutputCells = { stdout: cell(), stderr: cell() };
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };

  /** Writes the chunk to the process's own stream, and gives it as an entry for the job's log. */
  write({ stream, batch, bytes }: OutputChunk): LogEntry {
    const acknowledge = (): void => {
      Atomics.add(this.written[stream], 0, chargeOf(bytes));
      Atomics.notify(this.written[stream], 0);
    };
    // Not before the event loop has turned, or a flood to a file or a terminal would keep it from turning.
    process[stream].write(bytes, () => setImmediate(acknowledge));
    return { time: Date.now(), batch, executor: "", stream, text: this.decoders[stream].write(asBuffer(bytes)) };
  }
}

/** A line from Millrace in a job's log. */
export function notice(text: string, batch = 0): LogEntry {
  return { time: Date.now(), batch, executor: "", stream: "notice", text: `${text}\n` };
}
