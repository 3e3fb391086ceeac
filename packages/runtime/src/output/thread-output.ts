import { joinBytes } from "@millrace/codec";
import { formatBytes, limits } from "@millrace/shared";
import { costOf, type OutputCells, type OutputChunk } from "./chunk.js";

type Stream = OutputChunk["stream"];

const CHUNK_BYTES = 64 * 1024;
/**
 * The job's thread waits once this much of its output is unwritten. That also limits how much the main thread writes in
 * one turn of its event loop.
 */
const AHEAD_BYTES = 512 * 1024;
/**
 * If nothing reads the output for this long, the thread stops waiting. It buffers up to a limit, and drops the rest.
 */
const STALL_MS = 1000;

/**
 * Replaces stdout and stderr in a job's thread. Node's own streams would queue output without limit and then hand it
 * all to the main thread at once, which would delay its heartbeats. This class joins small writes into chunks, and
 * makes the job's thread wait when the main thread falls behind.
 */
export class ThreadOutput {
  /** The batch with which new output is labelled in the job's log. */
  batch = 0;
  private stream: Stream = "stdout";
  private parts: Uint8Array[] = [];
  private partBytes = 0;
  private flushDue = false;
  private readonly postedBytes = { stdout: 0, stderr: 0 };
  /** Each counter's value when a wait for it last timed out. While it has not moved, waiting again is pointless. */
  private readonly stalledAt: Partial<Record<Stream, number>> = {};
  private droppedBytes = 0;

  constructor(
    private readonly written: OutputCells,
    private readonly post: (chunk: OutputChunk) => void,
  ) {
    for (const stream of ["stdout", "stderr"] as const) {
      process[stream]._writev = (writes: { chunk: string | Uint8Array; encoding: BufferEncoding }[], done) => {
        // The bytes are copied, because a writer may reuse its buffer as soon as `done` is called.
        for (const { chunk, encoding } of writes)
          this.add(stream, typeof chunk === "string" ? Buffer.from(chunk, encoding) : Buffer.from(chunk));
        done();
      };
    }
    // Do not lose what the job wrote just before a crash, which often explains it.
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
      this.reportDropped();
      this.send(this.stream, piece);
    }
  }

  /** Call this when the thread ends, to send what is left. */
  close(): void {
    this.flush();
    this.reportDropped();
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

  private reportDropped(): void {
    if (this.droppedBytes === 0) return;
    const notice = `\n${formatBytes(this.droppedBytes)} of the job's output was dropped, since nothing was reading it.\n`;
    this.droppedBytes = 0;
    this.send("stderr", joinBytes([Buffer.from(notice)]));
  }

  private send(stream: Stream, bytes: Buffer<ArrayBuffer>): void {
    this.postedBytes[stream] = (this.postedBytes[stream] + costOf(bytes)) | 0;
    this.post({ kind: "output", stream, batch: this.batch, bytes });
  }
}
