import { costOf, notice } from "@millrace/runtime/output";
import type { LogEntry } from "@millrace/runtime/rpc";
import { formatBytes, limits } from "@millrace/shared";

const GATHER_MS = 100;
const NOTICE_MS = 1000;

/**
 * Sends one job's output to the driver. Its rate is limited, because it shares a stream with reports and heartbeats.
 */
export class OutputForwarder {
  private entries: LogEntry[] = [];
  private allowance: number = limits.forwardedOutputBytes;
  private refilledAt = performance.now();
  private droppedBytes = 0;
  private gathering: NodeJS.Timeout | undefined;
  private dropping: NodeJS.Timeout | undefined;

  constructor(private readonly send: (entries: LogEntry[]) => void) {}

  add(entry: LogEntry): void {
    const now = performance.now();
    const earned = ((now - this.refilledAt) / 1000) * limits.forwardedOutputBytes;
    this.allowance = Math.min(limits.forwardedOutputBytes, this.allowance + earned);
    this.refilledAt = now;
    // Once output is dropped, keep dropping for a second. The log then has one gap with one notice, not many small
    // ones.
    if (this.dropping || costOf(entry.text) > this.allowance) {
      this.droppedBytes += Buffer.byteLength(entry.text);
      this.dropping ??= setTimeout(() => this.endGap(), NOTICE_MS).unref();
      return;
    }
    this.allowance -= costOf(entry.text);
    this.entries.push(entry);
    this.gathering ??= setTimeout(() => this.flush(), GATHER_MS).unref();
  }

  flush(): void {
    if (this.entries.length === 0) return;
    clearTimeout(this.gathering);
    this.gathering = undefined;
    this.send(this.entries.splice(0));
  }

  /** Stops dropping output, and adds a notice of how much was dropped. Also call it when the job ends. */
  endGap(): void {
    clearTimeout(this.dropping);
    this.dropping = undefined;
    if (this.droppedBytes > 0) {
      const size = formatBytes(this.droppedBytes);
      this.entries.push(notice(`${size} of output came too fast to pass on. The executor's own output has it.`));
    }
    this.droppedBytes = 0;
    this.flush();
  }
}
