import {
  blobsOfKind,
  operatorFailure,
  toFrame,
  type JournalBlob,
  type Journal,
  type Json,
  type Logger,
  type Named,
  type NodeOf,
  type SourcePlanner,
  type SourceRange,
} from "@millrace/shared";
import type { Change, Ledger } from "./ledger.js";

/** What each source gives to one batch, by the source's name. */
export type Ranges = Readonly<Record<string, SourceRange>>;

interface Input {
  readonly node: NodeOf<"source">;
  readonly planner: SourcePlanner;
  readonly positions: Map<string, Json>;
  readonly journal: LedgerJournal;
}

/** A job's sources on the driver, with their committed positions. */
export class Inputs {
  private readonly inputs = new Map<string, Input>();
  private stopped: Promise<unknown> | undefined;

  constructor(private readonly ledger: Ledger) {}

  async open(nodes: readonly NodeOf<"source">[], directory: string, log: Logger): Promise<void> {
    const received = blobsOfKind(this.ledger.blobs, "journal").sort((a, b) => a.sequence - b.sequence);
    for (const node of nodes) {
      const prefix = positionField(node.name, "");
      const stored = [...this.ledger.fields].filter(([field]) => field.startsWith(prefix));
      const positions = new Map(stored.map(([field, json]) => [field.slice(prefix.length), JSON.parse(json) as Json]));
      const journal = new LedgerJournal(
        this.ledger,
        node.name,
        received.filter(({ source }) => source === node.name),
      );
      const warn = (message: string): void => log.warn({ source: node.name }, message);
      const planner = await attributed(node, () => node.source.open({ directory, journal, warn }));
      this.inputs.set(node.name, { node, planner, positions, journal });
    }
  }

  /** Whether receivers hold input that no commit has taken. */
  get hasBacklog(): boolean {
    return [...this.inputs.values()].some(({ journal }) => journal.size > 0);
  }

  get names(): string[] {
    return [...this.inputs.keys()];
  }

  async plan(time: number, budgetBytes: number, runs: (node: NodeOf<"source">) => boolean): Promise<Ranges> {
    const running = [...this.inputs.values()].filter(({ node }) => runs(node));
    const share = Math.ceil(budgetBytes / running.length);
    const ranges: Record<string, SourceRange> = {};
    for (const { node, planner, positions } of running) {
      ranges[node.name] = await attributed(node, () => planner.plan({ time, positions, budgetBytes: share }));
    }
    return ranges;
  }

  /** The part of a commit that moves the sources past these ranges. */
  change(ranges: Ranges): Required<Omit<Change, "contents">> {
    const known = Object.entries(ranges).filter(([name]) => this.inputs.has(name));
    return {
      fields: known.flatMap(([name, { advance }]) =>
        advance.map(
          ([key, position]) => [positionField(name, key), position === null ? null : JSON.stringify(position)] as const,
        ),
      ),
      blobs: known.flatMap(([, { consumes = [] }]) => consumes.map((id) => [id, null] as const)),
    };
  }

  committed(ranges: Ranges): void {
    for (const [name, { positions, journal }] of this.inputs) {
      for (const [key, position] of ranges[name]?.advance ?? []) {
        if (position === null) positions.delete(key);
        else positions.set(key, position);
      }
      journal.forget(ranges[name]?.consumes ?? []);
    }
  }

  async stopReceiving(): Promise<void> {
    await (this.stopped ??= Promise.allSettled(
      [...this.inputs.values()].map(async ({ planner }) => planner.stopReceiving?.()),
    ));
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.inputs.values()].map(async ({ planner }) => planner.close?.()));
  }
}

/** The name is quoted, so that it cannot run into the key. */
function positionField(source: string, key: string): string {
  return `position/${JSON.stringify(source)}/${key}`;
}

async function attributed<T>(node: NodeOf<"source">, call: () => T | Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (thrown) {
    throw operatorFailure(node, thrown);
  }
}

/** Keeps a receiver's blocks as blobs of the job, each one frame. */
class LedgerJournal implements Journal {
  private static appended = 0;
  private readonly held: Map<string, number>;
  private sequence: number;

  constructor(
    private readonly ledger: Ledger,
    private readonly source: string,
    stored: readonly Named<JournalBlob>[],
  ) {
    this.held = new Map(stored.map(({ name, bytes }) => [name, bytes]));
    this.sequence = stored.at(-1)?.sequence ?? 0;
  }

  get size(): number {
    return this.held.size;
  }

  async append(bytes: Uint8Array): Promise<void> {
    const name = `${this.ledger.id}-in-${++LedgerJournal.appended}`;
    const info: JournalBlob = { kind: "journal", source: this.source, sequence: ++this.sequence, bytes: bytes.length };
    await this.ledger.write({ blobs: [[name, info]], contents: new Map([[name, toFrame([bytes])]]) });
    this.held.set(name, info.bytes);
  }

  blocks(): { id: string; bytes: number }[] {
    return [...this.held].map(([id, bytes]) => ({ id, bytes }));
  }

  forget(ids: readonly string[]): void {
    for (const id of ids) this.held.delete(id);
  }
}
