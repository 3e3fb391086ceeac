import type { Logger } from "@millrace/runtime";
import { messageOf, type Cursor, type NodeOf } from "@millrace/shared";
import type { LanePacer } from "../event-time/lane-pacer.js";
import { SourceTracker, type SourceChange } from "./source-tracker.js";
import type { ManifestChange, ManifestWriter } from "../manifest-writer.js";
import { RateCap, type PlannedRange } from "./rate-cap.js";
import type { StoredJournal } from "./stored-journal.js";

/** What each source gives to one batch, by the source's name. */
export type Ranges = Readonly<Record<string, PlannedRange>>;

export interface SourceLag {
  readonly name: string;
  /** The input that is known to wait. */
  readonly lagBytes: number;
}

export interface SourceProgress {
  /** The input of the batch, as far as its size is known. */
  readonly bytes: number;
  readonly sources: readonly SourceLag[];
  /** No source knows of more input. */
  readonly drained: boolean;
}

/** The sources' part of a commit. Call `applied` once the commit is in the store. */
export interface SourcesCommit extends Required<Omit<ManifestChange, "contents">> {
  applied(): SourceProgress;
}

/** All the sources of a job, which open together, share each batch's budget and advance in one commit. */
export class JobSources {
  /** The folder that the job was submitted from, against which relative paths are resolved. */
  directory = "";
  /** Called before and after a source's own code runs, so that the host can put a time limit on it. */
  onBusy: (busy: boolean) => void = () => {};
  private readonly trackers: SourceTracker[] = [];
  private stopped: Promise<unknown> | undefined;
  private log: Logger | undefined;

  constructor(
    private readonly manifest: ManifestWriter,
    private readonly intervalMs: number,
    private readonly skipsBadInput: boolean,
  ) {}

  /** Opens the sources and then calls `recordStart`. What they receive meanwhile is stored only if both succeed. */
  async open(
    nodes: readonly NodeOf<"source">[],
    directory: string,
    log: Logger,
    recordStart: () => Promise<void>,
  ): Promise<void> {
    this.directory = directory;
    this.log = log;
    let release!: () => void;
    const started = new Promise<void>((resolve) => (release = resolve));
    try {
      for (const node of nodes) {
        const cap = node.maxRate === undefined ? undefined : new RateCap(node.maxRate, this.intervalMs);
        const tracker = new SourceTracker(
          node,
          cap,
          this.manifest,
          { directory, skipsBadInput: this.skipsBadInput },
          log,
        );
        this.trackers.push(tracker);
        await this.withTimeLimit(() => tracker.open(started));
      }
      await recordStart();
    } catch (error) {
      this.manifest.halt();
      throw error;
    } finally {
      release();
    }
  }

  journalOf(source: string): StoredJournal {
    return this.trackers.find(({ node }) => node.name === source)!.journal;
  }

  /** Whether receivers hold input that no commit has taken. */
  get hasBacklog(): boolean {
    return this.trackers.some((tracker) => tracker.hasBacklog);
  }

  /**
   * Asks each source that `runs` for a range. Each may take its share of the budget that is left. Shares are equal,
   * except that the pacer favours a source that is behind in event time. Those that lag most are asked last, so that they
   * get what the others did not use.
   */
  async plan(
    time: number,
    budgetBytes: number,
    runs: (node: NodeOf<"source">) => boolean,
    pacer: LanePacer,
  ): Promise<Ranges> {
    const batch = (this.manifest.commit?.batch ?? 0) + 1;
    const running = this.trackers.filter(({ node }) => runs(node)).sort((a, b) => a.lagBytes - b.lagBytes);
    const ranges: [string, PlannedRange][] = [];
    const weights = running.map(({ node }) => pacer.weightOf(node.name, Math.ceil(budgetBytes / running.length)));
    let left = budgetBytes;
    for (const [index, tracker] of running.entries()) {
      const weightLeft = weights.slice(index).reduce((sum, weight) => sum + weight);
      const share = weights[index] ? Math.ceil((left * weights[index]) / weightLeft) : Math.min(left, 1);
      const range = await this.withTimeLimit(() => tracker.plan(batch, time, share, pacer));
      ranges.push([tracker.node.name, range]);
      left -= range.quota ? 0 : Math.min(share, range.bytes);
    }
    return Object.fromEntries(ranges);
  }

  /** The change that moves each source past its range. One with a `maxRate` moves only as far as its cursor. */
  change(ranges: Ranges, cursors: ReadonlyMap<string, Cursor>): SourcesCommit {
    const changes = this.trackers.flatMap(
      (tracker): { tracker: SourceTracker; range: PlannedRange; change: SourceChange }[] => {
        const range = rangeOf(ranges, tracker.node.name);
        return range ? [{ tracker, range, change: tracker.changeFor(range, cursors.get(tracker.node.name)) }] : [];
      },
    );
    return {
      fields: changes.flatMap(({ tracker, change }) => tracker.fieldsOf(change)),
      blobs: changes.flatMap(({ change }) => change.consumes.map((id) => [id, null] as const)),
      applied: () => {
        for (const { tracker, range, change } of changes) tracker.committed(range, change);
        // Only a range that was planned and finished in this batch tells its size, and whether the source is drained.
        // One that took several batches was planned long ago, and more input may have come since.
        const whole = changes.filter(({ range, change }) => !change.remainder && range.taken === undefined);
        return {
          bytes: whole.reduce((sum, { range }) => sum + range.bytes, 0),
          sources: this.trackers.map(({ node, lagBytes }) => ({ name: node.name, lagBytes })),
          drained: whole.length === this.trackers.length && whole.every(({ range }) => range.drained),
        };
      },
    };
  }

  async stopReceiving(): Promise<void> {
    await (this.stopped ??= this.endEach("stop", (tracker) => tracker.stopReceiving()));
  }

  async close(): Promise<void> {
    await this.endEach("close", (tracker) => tracker.close());
  }

  private withTimeLimit<T>(call: () => Promise<T>): Promise<T> {
    this.onBusy(true);
    return call().finally(() => this.onBusy(false));
  }

  /** Stops or closes every source. The job is ending anyway, so a failure is only logged. */
  private async endEach(verb: string, call: (tracker: SourceTracker) => Promise<void>): Promise<void> {
    const warn = (tracker: SourceTracker, error: unknown): void =>
      this.log?.warn({ source: tracker.node.name }, `The source did not ${verb} cleanly: ${messageOf(error)}`);
    await Promise.all(this.trackers.map((tracker) => call(tracker).catch((error: unknown) => warn(tracker, error))));
  }
}

/** A source's range, if it has one. It is safe for a source with a name such as "constructor". */
export function rangeOf(ranges: Ranges, source: string): PlannedRange | undefined {
  return Object.hasOwn(ranges, source) ? ranges[source] : undefined;
}
