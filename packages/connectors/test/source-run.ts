import type {
  BadInput,
  Journal,
  JournalBlock,
  Json,
  PacedRequest,
  Source,
  SourcePlanner,
  SourceRange,
} from "@millrace/shared";
import { onTestFinished, vi } from "vitest";

/** A journal in memory, whose store can be taken away. */
export class MemoryJournal implements Journal {
  readonly stored = new Map<string, Uint8Array>();
  available: Promise<void> = Promise.resolve();
  private appended = 0;

  async append(bytes: Uint8Array): Promise<void> {
    await this.available;
    this.stored.set(`block-${this.appended++}`, Uint8Array.from(bytes));
  }

  blocks(): JournalBlock[] {
    return [...this.stored].map(([id, { length }]) => ({ id, bytes: length }));
  }
}

/** Plays driver, executor and store for one source. Whatever the engine would store goes through JSON. */
export class SourceRun<T> {
  readonly positions = new Map<string, Json>();
  readonly journal = new MemoryJournal();
  readonly warnings: string[] = [];
  /** Set it to an array for a job with `onRecordError: "skip"`. */
  skipped: BadInput[] | undefined;
  /** Set it for a job with event time. */
  pace: PacedRequest["pace"];
  time = 0;
  private planner: SourcePlanner | undefined;
  private reader: Source<T>;
  private readonly warn = (message: string): void => void this.warnings.push(message);

  constructor(
    private build: () => Source<T>,
    private readonly directory = "/",
  ) {
    this.reader = build();
    onTestFinished(() => this.restart());
  }

  async open(): Promise<SourcePlanner> {
    const { directory, journal } = this;
    const context = { directory, journal, warn: this.warn, skipsBadInput: this.skipped !== undefined };
    this.planner ??= await this.build().open(context);
    return this.planner;
  }

  async plan(budgetBytes = 64 * 1024 * 1024): Promise<SourceRange> {
    const planner = await this.open();
    this.time += 1000;
    const range = await planner.plan({ time: this.time, positions: this.positions, budgetBytes, pace: this.pace });
    return JSON.parse(JSON.stringify(range)) as SourceRange;
  }

  async read({ splits }: Pick<SourceRange, "splits">, reader = this.reader): Promise<T[]> {
    const readBlocks = async (ids: readonly string[]): Promise<Uint8Array[]> =>
      ids.map((id) => {
        const block = this.journal.stored.get(id);
        if (block === undefined) throw new Error(`${id} is not in the journal`);
        return block;
      });
    const skip = this.skipped && ((input: BadInput) => this.skipped?.push(input));
    const context = { directory: this.directory, readBlocks, warn: this.warn, skip };
    const records: T[] = [];
    for (const split of splits) {
      for await (const chunk of reader.read(split, context)) for (const record of chunk) records.push(record);
    }
    return records;
  }

  commit(range: SourceRange): void {
    for (const [key, position] of range.advance) {
      if (position === null) this.positions.delete(key);
      else this.positions.set(key, position);
    }
    for (const id of range.consumes ?? []) this.journal.stored.delete(id);
  }

  async batch(budgetBytes?: number): Promise<T[]> {
    const range = await this.plan(budgetBytes);
    const records = await this.read(range);
    this.commit(range);
    return records;
  }

  /** Runs batches until one is drained. */
  async drain(budgetBytes?: number): Promise<T[]> {
    const batches: T[][] = [];
    while (batches.length < 10_000) {
      const range = await this.plan(budgetBytes);
      batches.push(await this.read(range));
      this.commit(range);
      if (range.drained) return batches.flat();
    }
    throw new Error("The source never drained");
  }

  /** Runs batches until they have given `count` records. */
  async take(count: number): Promise<T[]> {
    const batches: T[][] = [];
    await until(async () => {
      batches.push(await this.batch());
      return batches.reduce((sum, { length }) => sum + length, 0) >= count;
    });
    return batches.flat();
  }

  /** Loses all that is not in the store. `build` stands for changed job code. */
  async restart(build: () => Source<T> = this.build): Promise<void> {
    await this.planner?.close?.();
    await this.reader.close?.();
    this.planner = undefined;
    this.build = build;
    this.reader = build();
  }
}

export async function until(condition: () => boolean | Promise<boolean>): Promise<void> {
  await vi.waitUntil(condition, { timeout: 60_000, interval: 5 });
}
