import { finished } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { tuning } from "../tuning.js";

/** Gunzip in steps: each step gives all the text that the bytes so far determine. */
export class Inflater {
  private readonly stream = createGunzip({ chunkSize: tuning.decodeBytes });
  private output: Buffer[] = [];
  private fail: (error: Error) => void = () => undefined;

  constructor() {
    this.stream.on("data", (text: Buffer) => this.output.push(text));
    // zlib reports damage as an event, and never calls back the write that caused it.
    this.stream.on("error", (error) => this.fail(error));
  }

  async push(compressed: Buffer): Promise<Buffer[]> {
    await new Promise<void>((resolve, reject) => {
      this.fail = reject;
      this.stream.write(compressed, (error) => (error ? reject(error) : resolve()));
    });
    // Reading turns whatever the stream still buffers into `data` events.
    while (this.stream.read() !== null);
    const output = this.output;
    this.output = [];
    return output;
  }

  /** Rejects unless the bytes so far are a whole gzip file. */
  async end(): Promise<void> {
    await finished(this.stream.end());
  }

  close(): void {
    this.stream.destroy();
  }
}
