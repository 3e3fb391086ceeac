import { blobsOfKind } from "@millrace/checkpoint";
import type { Logger } from "@millrace/runtime";
import {
  isKind,
  operatorFailure,
  preview,
  type Cursor,
  type Json,
  type NodeOf,
  type PruningPlanner,
  type SourceContext,
  type SourcePlanner,
  type SourceRange,
} from "@millrace/shared";
import { positionField, remainderField } from "../manifest-fields.js";
import { recordOf } from "../job-record.js";
import { StoredJournal } from "./stored-journal.js";
import type { ManifestWriter } from "../manifest-writer.js";
import { pruned, restOf, type PlannedRange, type RateCap } from "./rate-cap.js";

/** What a commit does to one source. */
export interface InputStep {
  readonly advance: SourceRange["advance"];
  readonly consumes: readonly string[];
  /** What `maxRate` left of the range, which then advances and consumes nothing yet. */
  readonly rest: PlannedRange | undefined;
  /** The records of the whole range, once a capped one is finished. */
  readonly records: number | undefined;
}

/** One source on the driver: its planner, its journal and what is committed of it. */
export class SourceTracker {
  /** As of the last batch. */
  lagBytes = 0;
  private planner: (SourcePlanner & Partial<PruningPlanner>) | undefined;
  private readonly context: SourceContext;
  private readonly journal: StoredJournal;
  private readonly positions: Map<string, Json>;
  private rest: PlannedRange | undefined;
  private stopping = false;
  private readonly failedOnInput: boolean;

  constructor(
    readonly node: NodeOf<"source">,
    private readonly cap: RateCap | undefined,
    manifest: ManifestWriter,
    directory: string,
    log: Logger,
  ) {
    const prefix = positionField(node.name, "");
    const stored = [...manifest.fields].filter(([field]) => field.startsWith(prefix));
    this.positions = new Map(stored.map(([field, json]) => [field.slice(prefix.length), JSON.parse(json) as Json]));
    const rest = manifest.fields.get(remainderField(node.name));
    this.rest = rest === undefined ? undefined : (JSON.parse(rest) as PlannedRange);
    const status = recordOf(manifest.fields)?.status;
    this.failedOnInput = status?.state === "failed" && status.fault.kind === "input";
    const received = blobsOfKind(manifest.blobs, "journal").filter(({ source }) => source === node.name);
    this.journal = new StoredJournal(
      manifest,
      node.name,
      received.sort((a, b) => a.sequence - b.sequence),
    );
    this.context = { directory, journal: this.journal, warn: (message) => log.warn({ source: node.name }, message) };
  }

  get hasBacklog(): boolean {
    return this.journal.size > 0;
  }

  /** A source that is away is opened by a later `plan`, so that the job waits for it instead of failing to start. */
  async open(started: Promise<void>): Promise<void> {
    try {
      this.planner = await this.node.source.open(this.context);
    } catch (thrown) {
      if (!isKind(thrown, "unavailable")) throw operatorFailure(this.node, thrown);
    }
    // Any write carries the staged upgrade with it, which must not count while a later source may yet fail to open.
    // Not sooner, since `open` itself may be waiting for an append.
    this.journal.waitFor(started);
    // A begun range cannot be planned anew. Whoever starts the job again has been told to put its input back.
    if (this.rest && this.failedOnInput)
      this.rest = pruned(this.rest, (split) => this.planner?.isGone?.(split) ?? false);
  }

  async plan(batch: number, time: number, budgetBytes: number): Promise<PlannedRange> {
    // A graceful stop commits all that was received, which the cap could drag out for hours.
    const cap = this.stopping && this.hasBacklog ? undefined : this.cap;
    const range = this.rest ?? (await this.ask(time, cap?.budget(budgetBytes) ?? budgetBytes));
    if (!range.quota && (!cap || range.splits.length === 0)) return range;
    const take = cap?.recordsFor(batch) ?? Number.MAX_SAFE_INTEGER;
    return { ...range, quota: { skip: range.quota?.skip ?? 0, take } };
  }

  stepOf(range: PlannedRange, cursor: Cursor | undefined): InputStep {
    const rest = cursor && restOf(range, cursor);
    if (rest) return { advance: [], consumes: [], rest, records: undefined };
    const records = cursor && (range.taken ?? 0) + cursor.taken;
    return { advance: range.advance, consumes: range.consumes ?? [], rest, records };
  }

  fieldsOf({ advance, rest }: InputStep): (readonly [string, string | null])[] {
    const { name } = this.node;
    const text = (value: unknown): string | null => (value === null ? null : JSON.stringify(value));
    const fields = advance.map(([key, position]) => [positionField(name, key), text(position)] as const);
    return rest || this.rest ? [...fields, [remainderField(name), text(rest ?? null)]] : fields;
  }

  committed(range: PlannedRange, { advance, consumes, rest, records }: InputStep): void {
    for (const [key, position] of advance) {
      if (position === null) this.positions.delete(key);
      else this.positions.set(key, position);
    }
    this.journal.forget(consumes);
    this.rest = rest;
    if (records) this.cap?.observe(range.bytes, records);
    this.lagBytes = (range.lagBytes ?? 0) + (rest ? (this.cap?.bytesLeft(rest) ?? rest.bytes) : 0);
  }

  async stopReceiving(): Promise<void> {
    this.stopping = true;
    await this.planner?.stopReceiving?.();
  }

  async close(): Promise<void> {
    await this.planner?.close?.();
  }

  private async ask(time: number, budgetBytes: number): Promise<PlannedRange> {
    try {
      this.planner ??= await this.node.source.open(this.context);
      return checkRange(await this.planner.plan({ time, positions: this.positions, budgetBytes }));
    } catch (thrown) {
      throw operatorFailure(this.node, thrown);
    }
  }
}

/** A source may be a user's own, written without types, and a wrong range would be stored and replayed. */
function checkRange(range: SourceRange): SourceRange {
  const { splits, advance, consumes, bytes, drained, lagBytes } = (range as SourceRange | undefined) ?? {};
  const isChange = (change: unknown): boolean =>
    Array.isArray(change) && typeof change[0] === "string" && change[1] !== undefined;
  if (!Array.isArray(splits) || !Array.isArray(advance) || !advance.every(isChange) || !Number.isFinite(bytes)) {
    throw new TypeError(
      `plan must return { splits: [...], advance: [[key, position], ...], bytes, drained }, but gave ${preview(range)}.`,
    );
  }
  return { splits, advance, consumes, bytes: bytes!, drained: drained === true, lagBytes };
}
