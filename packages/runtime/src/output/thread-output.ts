import { joinBytes } from "@millrace/codec";
import { formatBytes, limits } from "@millrace/shared";
import { chargeOf, type OutputCells, type OutputChunk } from "./chunk.js";

type Stream = OutputChunk["stream"];

const CHUNK_BYTES = 64 * 1024;
/** How far the thread may be ahead, and so the most that the process writes between two turns of its event loop. */
const AHEAD_BYTES = 512 * 1024;
/** A reader that takes nothing for this long is no longer waited for. */
const STALL_MS = 1000;

/**
 * Takes over the standard streams of a job's thread. Node's own would queue without bound, and then hand the process
 * all of it at once, in which time no heartbeat is sent. Here small writes are joined, and the thread waits for the
 * process to keep up.
 */
export class ThreadOutput {
  /** What is written is put down to this batch. */
  batch = 0;
  private stream: Stream = "stdout";
  private parts: Uint8Array[] = [];
  private partBytes = 0;
  private flushDue = false;
  private readonly postedBytes = { stdout: 0, stderr: 0 };
  /** Each cell's value when a wait on it last ran out. */
  private readonly stalledAt: Partial<Record<Stream, number>> = {};
  private droppedBytes = 0;

  constructor(
    private readonly written: OutputCells,
    private readonly post: (chunk: OutputChunk) => void,
  ) {
    for (const stream of ["stdout", "stderr"] as const) {
      process[stream]._writev = (writes: { chunk: string | Uint8Array; encoding: BufferEncoding }[], done) => {
        // A writer may reuse its buffer once it is called back, so that is copied too.
        for (const { chunk, encoding } of writes)
          this.add(stream, typeof chunk === "string" ? Buffer.from(chunk, encoding) : Buffer.from(chunk));
        done();
      };
    }
    // The last words before a crash are those that matter most.
    process.on("uncaughtExceptionMonitor", () => this.flush()).on("exit", () => this.flush());
  }

  flush(): void {
    if (this.partBytes === 0) return;
    const bytes = joinBytes(this.parts);
    this.parts = [];
    this.partBytes = 0;
    for (let start = 0; start < bytes.length; start += 2 * CHUNK_BYTES) {
      const piece =
        bytes.length <= 2 * CHUNK_BYTES ? bytes : joinBytes([bytes.subarray(start, start + 2 * CHUNK_BYTES)]);
      if (!this.waitForRoom()) {
        this.droppedBytes += piece.length;
        continue;
      }
      this.tellOfDropped();
      this.send(this.stream, piece);
    }
  }

  /** For the thread's end. */
  close(): void {
    this.flush();
    this.tellOfDropped();
  }

  private add(stream: Stream, bytes: Uint8Array): void {
    if (stream !== this.stream) this.flush();
    this.stream = stream;
    this.parts.push(bytes);
    this.partBytes += bytes.length;
    if (this.partBytes >= CHUNK_BYTES) return this.flush();
    if (this.flushDue) return;
    this.flushDue = true;
    process.nextTick(() => {
      this.flushDue = false;
      this.flush();
    });
  }

  private waitForRoom(): boolean {
    const { stream } = this;
    for (;;) {
      const written = Atomics.load(this.written[stream], 0);
      const unwritten = (this.postedBytes[stream] - written) | 0;
      if (unwritten < AHEAD_BYTES) return true;
      if (written === this.stalledAt[stream]) return unwritten < limits.unreadOutputBytes;
      if (Atomics.wait(this.written[stream], 0, written, STALL_MS) === "timed-out") this.stalledAt[stream] = written;
    }
  }

  private tellOfDropped(): void {
    if (this.droppedBytes === 0) return;
    const notice = `\n${formatBytes(this.droppedBytes)} of the job's output was dropped, since nothing was reading it.\n`;
    this.droppedBytes = 0;
    this.send("stderr", joinBytes([Buffer.from(notice)]));
  }

  private send(stream: Stream, bytes: Buffer<ArrayBuffer>): void {
    this.postedBytes[stream] = (this.postedBytes[stream] + chargeOf(bytes)) | 0;
    this.post({ kind: "output", stream, batch: this.batch, bytes });
  }
}
