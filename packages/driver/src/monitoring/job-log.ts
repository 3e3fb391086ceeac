import { randomBytes } from "node:crypto";
import { costOf, notice } from "@millrace/runtime/output";
import type { LogEntry } from "@millrace/runtime/rpc";
import { limits } from "@millrace/shared";

export interface LogSlice {
  readonly entries: LogEntry[];
  readonly cursor: string;
  readonly more: boolean;
}

const PAGE_BYTES = 512 * 1024;

/** A job's most recent output, from the driver and the executors. Entries are numbered in order of arrival. */
export class JobLog {
  /** Part of every cursor, so that a cursor from an earlier driver's log is recognized and ignored. */
  private readonly id = randomBytes(4).toString("hex");
  private readonly entries = new Map<number, LogEntry>();
  private oldest = 0;
  private next = 0;
  private startedAt = 0;
  private heldBytes = 0;

  add(entry: LogEntry): void {
    this.entries.set(this.next++, entry);
    this.heldBytes += costOf(entry.text);
    for (; this.heldBytes > limits.keptOutputBytes; this.entries.delete(this.oldest++))
      this.heldBytes -= costOf(this.entries.get(this.oldest)!.text);
  }

  markStart(): void {
    this.startedAt = this.next;
  }

  /** Returns the page after `cursor`. If the cursor is empty or from another log, `from` says where to begin. */
  read(cursor: string, from: "oldest" | "start" | { readonly lastBytes: number }): LogSlice {
    const wanted = this.positionOf(cursor) ?? (from === "start" ? this.startedAt : this.oldest);
    const missed = wanted < this.oldest && typeof from === "string";
    const entries = missed ? [notice("Some output is left out here, since more came than the driver keeps.")] : [];
    let position = Math.max(wanted, typeof from === "string" ? this.oldest : this.startOfLast(from.lastBytes));
    for (let bytes = 0; position < this.next && bytes < PAGE_BYTES; position++) {
      const entry = this.entries.get(position)!;
      entries.push(entry);
      bytes += costOf(entry.text);
    }
    return { entries, cursor: `${this.id}-${position}`, more: position < this.next };
  }

  private positionOf(cursor: string): number | undefined {
    const [, id, position] = /^(\w+)-(\d{1,15})$/.exec(cursor) ?? [];
    return id === this.id ? Math.min(Number(position), this.next) : undefined;
  }

  private startOfLast(bytes: number): number {
    let position = this.next;
    for (let left = bytes; left > 0 && position > this.oldest;) left -= costOf(this.entries.get(--position)!.text);
    return position;
  }
}
