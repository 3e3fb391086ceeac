import type { Journal } from "@millrace/shared";
import { joinLines } from "../journal/line-cleaner.js";
import { tuning } from "../tuning.js";

/** A batch takes whole blocks, so they are small enough to fit a small budget. */
const blockBytes = tuning.splitBytes / 4;

/** Gathers received lines into blocks, and appends them to the journal. */
export class JournalWriter {
  /** Received, and not yet in the journal. */
  unstoredBytes = 0;
  private gathered: Buffer[] = [];
  private gatheredBytes = 0;
  private timer: NodeJS.Timeout | undefined;
  private readonly appends = new Set<Promise<void>>();
  private failure: { readonly error: unknown } | undefined;

  constructor(private readonly journal: Journal) {}

  write(lines: Buffer): void {
    if (lines.length === 0) return;
    this.gathered.push(lines);
    this.gatheredBytes += lines.length;
    this.unstoredBytes += lines.length;
    if (this.gatheredBytes >= blockBytes) this.append();
    else this.timer ??= setTimeout(() => this.append(), tuning.gatherMs);
  }

  /** Resolves once all that was written is stored. */
  async flush(): Promise<void> {
    this.append();
    await Promise.all(this.appends);
    this.check();
  }

  /** Throws if the journal refused a block, since going on would leave a gap. */
  check(): void {
    if (this.failure) throw this.failure.error;
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private append(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.gatheredBytes === 0 || this.failure) return;
    const bytes = this.gatheredBytes;
    const append = this.journal
      .append(joinLines(this.gathered))
      .then(
        () => void (this.unstoredBytes -= bytes),
        (error: unknown) => void (this.failure ??= { error }),
      )
      .finally(() => this.appends.delete(append));
    this.appends.add(append);
    this.gathered = [];
    this.gatheredBytes = 0;
  }
}
