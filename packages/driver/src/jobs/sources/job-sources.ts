import type { Logger } from "@millrace/runtime";
import { messageOf, type Cursor, type NodeOf } from "@millrace/shared";
import { SourceTracker, type InputStep } from "./source-tracker.js";
import type { ManifestChange, ManifestWriter } from "../manifest-writer.js";
import { RateCap, type PlannedRange } from "./rate-cap.js";

/** What each source gives to one batch, by the source's name. */
export type Ranges = Readonly<Record<string, PlannedRange>>;

export interface SourceLag {
  readonly name: string;
  /** The input that is known to wait. */
  readonly lagBytes: number;
}

export interface InputProgress {
  /** The input of the batch, as far as its size is known. */
  readonly bytes: number;
  readonly sources: readonly SourceLag[];
  /** No source knows of more input. */
  readonly drained: boolean;
}

/** The sources' part of a commit. `applied` is called once that is in the store. */
export interface InputChange extends Required<Omit<ManifestChange, "contents">> {
  applied(): InputProgress;
}

/** A job's sources on the driver. */
export class JobSources {
  directory = "";
  /** Called before and after a source opens or plans. */
  onBusy: (busy: boolean) => void = () => {};
  private readonly inputs: SourceTracker[] = [];
  private stopped: Promise<unknown> | undefined;
  private log: Logger | undefined;

  constructor(
    private readonly manifest: ManifestWriter,
    private readonly intervalMs: number,
  ) {}

  /** Opens the sources and then calls `record`. What they receive meanwhile is journaled only if both succeed. */
  async open(
    nodes: readonly NodeOf<"source">[],
    directory: string,
    log: Logger,
    record: () => Promise<void>,
  ): Promise<void> {
    this.directory = directory;
    this.log = log;
    let release!: () => void;
    const started = new Promise<void>((resolve) => (release = resolve));
    try {
      for (const node of nodes) {
        const cap = node.maxRate === undefined ? undefined : new RateCap(node.maxRate, this.intervalMs);
        const input = new SourceTracker(node, cap, this.manifest, directory, log);
        this.inputs.push(input);
        await this.watched(() => input.open(started));
      }
      await record();
    } catch (error) {
      this.manifest.halt();
      throw error;
    } finally {
      release();
    }
  }

  /** Whether receivers hold input that no commit has taken. */
  get hasBacklog(): boolean {
    return this.inputs.some((input) => input.hasBacklog);
  }

  /** Each source may take an equal share of what is left. Those with a backlog go last, and get what others spare. */
  async plan(time: number, budgetBytes: number, runs: (node: NodeOf<"source">) => boolean): Promise<Ranges> {
    const batch = (this.manifest.commit?.batch ?? 0) + 1;
    const running = this.inputs.filter(({ node }) => runs(node)).sort((a, b) => a.lagBytes - b.lagBytes);
    const ranges: [string, PlannedRange][] = [];
    let left = budgetBytes;
    for (const [index, input] of running.entries()) {
      const share = Math.ceil(left / (running.length - index));
      const range = await this.watched(() => input.plan(batch, time, share));
      ranges.push([input.node.name, range]);
      left -= range.quota ? 0 : Math.min(share, range.bytes);
    }
    return Object.fromEntries(ranges);
  }

  /** Moves the sources past these ranges, or for capped ones up to their cursors. */
  change(ranges: Ranges, cursors: ReadonlyMap<string, Cursor>): InputChange {
    const steps = this.inputs.flatMap((input): { input: SourceTracker; range: PlannedRange; step: InputStep }[] => {
      const range = rangeOf(ranges, input.node.name);
      return range ? [{ input, range, step: input.stepOf(range, cursors.get(input.node.name)) }] : [];
    });
    return {
      fields: steps.flatMap(({ input, step }) => input.fieldsOf(step)),
      blobs: steps.flatMap(({ step }) => step.consumes.map((id) => [id, null] as const)),
      applied: () => {
        for (const { input, range, step } of steps) input.committed(range, step);
        // A range that took several batches was planned long ago, and more input may have come since.
        const whole = steps.filter(({ range, step }) => !step.rest && range.taken === undefined);
        return {
          bytes: whole.reduce((sum, { range }) => sum + range.bytes, 0),
          sources: this.inputs.map(({ node, lagBytes }) => ({ name: node.name, lagBytes })),
          drained: whole.length === this.inputs.length && whole.every(({ range }) => range.drained),
        };
      },
    };
  }

  async stopReceiving(): Promise<void> {
    await (this.stopped ??= this.each("stop", (input) => input.stopReceiving()));
  }

  async close(): Promise<void> {
    await this.each("close", (input) => input.close());
  }

  private watched<T>(call: () => Promise<T>): Promise<T> {
    this.onBusy(true);
    return call().finally(() => this.onBusy(false));
  }

  /** The job is ending, so one source's failure is only told, and keeps no other from its turn. */
  private async each(verb: string, call: (input: SourceTracker) => Promise<void>): Promise<void> {
    const warn = (input: SourceTracker, error: unknown): void =>
      this.log?.warn({ source: input.node.name }, `The source did not ${verb} cleanly: ${messageOf(error)}`);
    await Promise.all(this.inputs.map((input) => call(input).catch((error: unknown) => warn(input, error))));
  }
}

/** Users name sources, and a name may be that of a property that every object has. */
export function rangeOf(ranges: Ranges, source: string): PlannedRange | undefined {
  return Object.hasOwn(ranges, source) ? ranges[source] : undefined;
}
