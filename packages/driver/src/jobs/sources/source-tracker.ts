import { blobsOfKind } from "@millrace/checkpoint";
import type { Logger } from "@millrace/runtime";
import {
  isKind,
  operatorFailure,
  preview,
  WHOLE_SOURCE,
  type Cursor,
  type EngineSourceContext,
  type Json,
  type LedgerChange,
  type NodeOf,
  type PacedRequest,
  type PruningPlanner,
  type ReceiverLedger,
  type ReportingPlanner,
  type SourcePlanner,
  type SourceRange,
} from "@millrace/shared";
import type { LanePacer } from "../event-time/lane-pacer.js";
import { positionField, remainderField, storedPositions } from "../manifest-fields.js";
import { recordOf } from "../job-record.js";
import { StoredJournal } from "./stored-journal.js";
import type { ManifestWriter } from "../manifest-writer.js";
import { withoutGoneSplits, remainderOf, type PlannedRange, type RateCap } from "./rate-cap.js";

/** What a commit does to one source. */
export interface SourceChange {
  readonly advance: SourceRange["advance"];
  readonly consumes: readonly string[];
  /** The part of the range that `maxRate` left unread. While there is one, `advance` and `consumes` are empty. */
  readonly remainder: PlannedRange | undefined;
  /** How many records the whole range had. It is known only for a source with a `maxRate`, when the range is finished. */
  readonly records: number | undefined;
}

/** One source on the driver: it asks the source for ranges, and tracks how far commits have read. */
export class SourceTracker {
  /** The input that was still waiting after the last batch. */
  lagBytes = 0;
  private planner: (SourcePlanner & Partial<ReportingPlanner & PruningPlanner>) | undefined;
  private readonly context: EngineSourceContext;
  readonly journal: StoredJournal;
  private readonly positions: Map<string, Json>;
  private remainder: PlannedRange | undefined;
  private stopping = false;
  private started: Promise<void> | undefined;
  /** The job's last run failed because input that it had planned could no longer be read. */
  private readonly failedOnInput: boolean;

  constructor(
    readonly node: NodeOf<"source">,
    private readonly cap: RateCap | undefined,
    private readonly manifest: ManifestWriter,
    job: Pick<EngineSourceContext, "directory" | "skipsBadInput">,
    log: Logger,
  ) {
    this.positions = storedPositions(manifest.fields, node.name);
    const remainder = manifest.fields.get(remainderField(node.name));
    this.remainder = remainder === undefined ? undefined : (JSON.parse(remainder) as PlannedRange);
    const status = recordOf(manifest.fields)?.status;
    this.failedOnInput = status?.state === "failed" && status.fault.kind === "input";
    const received = blobsOfKind(manifest.blobs, "journal").filter(({ source }) => source === node.name);
    this.journal = new StoredJournal(
      manifest,
      node.name,
      received.sort((a, b) => a.sequence - b.sequence),
    );
    const ledger: ReceiverLedger = {
      job: manifest.job,
      positions: this.positions,
      blocks: () => this.journal.blocks(),
      record: (change) => this.record(change),
    };
    const warn = (message: string): void => log.warn({ source: node.name }, message);
    this.context = { ...job, journal: this.journal, ledger, warn };
  }

  get hasBacklog(): boolean {
    return this.journal.size > 0;
  }

  /** A source that is away is opened by a later `plan`, so that the job waits for it instead of failing to start. */
  async open(started: Promise<void>): Promise<void> {
    this.started = started;
    try {
      this.planner = await this.node.source.open(this.context);
    } catch (thrown) {
      if (!isKind(thrown, "unavailable")) throw operatorFailure(this.node, thrown);
    }
    // The first write to the manifest also stores a staged upgrade, which must not happen if another source then fails
    // to open. So appends wait from here on. They cannot wait any earlier, because `open` itself may await one.
    this.journal.waitFor(started);
    // A range that is partly read cannot be planned anew. The failure told the user to put the missing input back before
    // starting the job again, so whatever is still missing now is left out.
    if (this.remainder && this.failedOnInput)
      this.remainder = await withoutGoneSplits(this.remainder, async (split) => this.planner?.isGone?.(split) ?? false);
  }

  async plan(batch: number, time: number, budgetBytes: number, pacer: LanePacer): Promise<PlannedRange> {
    // A graceful stop first commits all that was received. Under `maxRate` that could take hours, so the cap is lifted.
    const cap = this.stopping && this.hasBacklog ? undefined : this.cap;
    const range = this.remainder ?? (await this.askForRange(time, cap?.budget(budgetBytes) ?? budgetBytes, pacer));
    if (!range.quota && (!cap || range.splits.length === 0)) return range;
    const take = cap?.recordsFor(batch) ?? Number.MAX_SAFE_INTEGER;
    return { ...range, quota: { skip: range.quota?.skip ?? 0, take } };
  }

  changeFor(range: PlannedRange, cursor: Cursor | undefined): SourceChange {
    const remainder = cursor && remainderOf(range, cursor);
    if (remainder) return { advance: [], consumes: [], remainder, records: undefined };
    const records = cursor && (range.taken ?? 0) + cursor.taken;
    return { advance: range.advance, consumes: range.consumes ?? [], remainder, records };
  }

  fieldsOf({ advance, remainder }: SourceChange): (readonly [string, string | null])[] {
    const fields = this.positionFields(advance);
    if (remainder || this.remainder) fields.push([remainderField(this.node.name), fieldText(remainder ?? null)]);
    return fields;
  }

  committed(range: PlannedRange, { advance, consumes, remainder, records }: SourceChange): void {
    this.movePositions(advance);
    this.planner?.positionsCommitted?.(this.positions);
    this.journal.forget(consumes);
    this.remainder = remainder;
    if (records) this.cap?.observe(range.bytes, records);
    this.lagBytes = (range.lagBytes ?? 0) + (remainder ? (this.cap?.bytesLeft(remainder) ?? remainder.bytes) : 0);
  }

  async stopReceiving(): Promise<void> {
    this.stopping = true;
    await this.planner?.stopReceiving?.();
  }

  async close(): Promise<void> {
    await this.planner?.close?.();
  }

  private async record({ advance = [], append, drop = [] }: LedgerChange): Promise<void> {
    await this.started;
    const added = append && this.journal.changeToAppend([append.bytes], append.note);
    const blobs = drop.map((id) => [id, null] as const);
    await this.manifest.write({ fields: this.positionFields(advance), blobs }, added ?? {});
    added?.applied();
    this.journal.forget(drop);
    this.movePositions(advance);
  }

  private positionFields(advance: SourceRange["advance"]): [string, string | null][] {
    return advance.map(([key, position]) => [positionField(this.node.name, key), fieldText(position)]);
  }

  private movePositions(advance: SourceRange["advance"]): void {
    for (const [key, position] of advance) {
      if (position === null) this.positions.delete(key);
      else this.positions.set(key, position);
    }
  }

  private async askForRange(time: number, budgetBytes: number, pacer: LanePacer): Promise<PlannedRange> {
    try {
      this.planner ??= await this.node.source.open(this.context);
      const request = { time, positions: this.positions, budgetBytes };
      const { name } = this.node;
      if (!pacer.paces(name)) return checkRange(await this.planner.plan(request));
      let isPaced = false;
      const pace: PacedRequest["pace"] = (lanes) => {
        isPaced = true;
        return pacer.pace(name, lanes, budgetBytes);
      };
      const given: PlannedRange = await this.planner.plan({ ...request, ...{ pace } });
      const range = { ...checkRange(given), lanes: given.lanes };
      const unreadBytes = range.bytes + (range.lagBytes ?? 0);
      if (!isPaced) pacer.remember(name, [{ lane: WHOLE_SOURCE, unreadBytes }], [range.bytes]);
      return range;
    } catch (thrown) {
      throw operatorFailure(this.node, thrown);
    }
  }
}

function fieldText(value: unknown): string | null {
  return value === null ? null : JSON.stringify(value);
}

/** Users write sources too, perhaps without types. A malformed range must be refused before it is stored in a plan. */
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
