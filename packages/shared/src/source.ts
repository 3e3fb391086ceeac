/** Data that survives `JSON.stringify`. Splits and positions are stored, so they are made of this. */
export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json | undefined };

/**
 * Where a stream's records come from. The driver plans which input belongs to a batch, and executors read it.
 *
 * Every process builds its own copy of a source, so constructing one must not open anything.
 */
export interface Source<T, Split extends Json = Json, Position extends Json = Json> {
  /** Such as `textFileStream`. An unnamed source's positions are filed under its kind and its place among those. */
  readonly kind: string;
  /**
   * What it reads, such as a server and a table, or a list if it reads several. An upgrade finds the source again by
   * this, wherever it is in the code.
   */
  readonly address?: string | readonly string[];
  /** Called on the driver when the job starts or resumes. */
  open(context: SourceContext): SourcePlanner<Split, Position> | Promise<SourcePlanner<Split, Position>>;
  /**
   * Called on an executor. Yields the split's records in order, a few thousand at a time. A split may be read again
   * after a failure, and must give the same records or throw.
   */
  read(split: Split, context: ReadContext): AsyncIterable<readonly T[]> | Iterable<readonly T[]>;
  /** Called on an executor when the job ends there, to release what `read` keeps open. */
  close?(): void | Promise<void>;
}

export interface SourcePlanner<Split extends Json = Json, Position extends Json = Json> {
  /**
   * Chooses the input that follows `request.positions`. Calls never overlap. A range counts only once a later
   * request's positions show it: a planner must not assume that what it returned was committed.
   */
  plan(request: RangeRequest<Position>): SourceRange<Split, Position> | Promise<SourceRange<Split, Position>>;
  /** Stops taking in new input. Resolves once all that was received is in the journal. `plan` may still be called. */
  stopReceiving?(): Promise<void>;
  close?(): void | Promise<void>;
}

/**
 * Not public. A job with `maxRate` reads one range over several batches, and meanwhile someone may delete a file of that
 * range. A planner with this method lets the job pass over what is gone.
 */
export interface PruningPlanner<Split extends Json = Json> {
  /** Whether the split can no longer be read, in which case it warns. */
  isGone(split: Split): Promise<boolean>;
}

/** Not public. It lets an upgrade find a source whose address was not recorded, as in format 1, or is written anew. */
export interface RecognizingSource<Position extends Json = Json> {
  /** Whether these positions, of any source of the same kind, are in input that this one reads. */
  recognizes(positions: ReadonlyMap<string, Position>, directory: string): boolean;
}

/** Not public. For a source whose ranges hold whole transactions, and so must each be read in one batch. */
export interface TransactionalSource {
  readonly hasTransactions: true;
}

/** Not public. For a planner that tells another system how far the job has read. */
export interface ReportingPlanner<Position extends Json = Json> {
  /** Called after each commit, the last one included. It must not throw or wait. */
  positionsCommitted(positions: ReadonlyMap<string, Position>): void;
}

export interface RangeRequest<Position extends Json = Json> {
  /** The batch time, in epoch milliseconds. */
  readonly time: number;
  /** What the last commit holds for this source. */
  readonly positions: ReadonlyMap<string, Position>;
  /** About how much input the batch can take. A range is larger only if no smaller one is possible. */
  readonly budgetBytes: number;
}

export interface SourceRange<Split extends Json = Json, Position extends Json = Json> {
  /** One task each, in source order. Cut by size, to about 1 MiB, and never by the size of the cluster. */
  readonly splits: readonly Split[];
  /** The positions that change when the batch commits. `null` forgets one. */
  readonly advance: readonly (readonly [key: string, position: Position | null])[];
  /** Journal blocks that the splits cover. They are deleted when the batch commits. */
  readonly consumes?: readonly string[];
  /** The size of the range, which backpressure compares with the time that the batch took. */
  readonly bytes: number;
  /** True when no input is known to exist beyond this range. */
  readonly drained: boolean;
  /** How much input is known to wait beyond this range. */
  readonly lagBytes?: number;
}

export interface SourceContext {
  /** Relative paths are taken from here: the folder from which the job was started or submitted. */
  readonly directory: string;
  readonly journal: Journal;
  /** Writes to the driver's log. */
  warn(message: string): void;
}

/** Durable room for input that cannot be fetched twice, such as what a socket delivers. */
export interface Journal {
  /** Resolves once the block is in the store, and waits while the store is away. Blocks keep the order of calls. */
  append(bytes: Uint8Array): Promise<void>;
  /** The stored blocks that no commit has consumed, oldest first, those of earlier runs included. */
  blocks(): readonly JournalBlock[];
}

export interface JournalBlock {
  readonly id: string;
  readonly bytes: number;
}

export interface ReadContext {
  /** The same as the planner's. */
  readonly directory: string;
  /** Fetches journal blocks, in the order asked. */
  readBlocks(ids: readonly string[]): Promise<Uint8Array[]>;
}

/**
 * Not public. A lane is a part of a source that is read in order, such as a Kafka partition or a file. A lane with unread
 * input holds the watermark back. A range without `lanes` counts as one lane. That has unread input if `lagBytes` says so,
 * or if the range has splits and is not `drained`.
 */
export interface RangeLanes {
  /** For each split, its lane. A split that mixes lanes has `null`, and must not hold part of a lane that is `waiting`. */
  readonly ofSplits: readonly (string | null)[];
  /** The lanes that have unread input beyond the range. */
  readonly waiting: readonly string[];
}

/** The lane of a source that has only one. */
export const WHOLE_SOURCE = "";

/** Not public. What a request also has if the source feeds a `withEventTime`. Only then does a range need `lanes`. */
export interface PacedRequest {
  /**
   * Divides the request's budget so that the lanes move through event time together, which keeps open state small.
   * Call it once for each request, with every lane that has unread input. It gives the bytes to read of each, in the same
   * order. That is 0 for a lane that is ahead, and all that is unread if the budget allows.
   */
  readonly pace?: (lanes: readonly UnreadLane[]) => number[];
}

export interface UnreadLane {
  /** It must stay the same while the lane is read, across restarts too. `status` shows it. */
  readonly lane: string;
  /** An estimate will do. */
  readonly unreadBytes: number;
}

/** Not public. Input that a source could not turn into a record: a line, or a file or the rest of one. */
export interface BadInput {
  /** The line as far as it can be read. Unset if there is no text to show. */
  readonly record?: string;
  /** What fails the job, unless it has `onRecordError: "skip"`. */
  readonly error: Error;
  readonly file?: string;
  /** Counted from 1. Unset if the problem is not in one line. */
  readonly line?: number;
}

/** Not public. What the engine adds to the context of `open`. */
export interface EngineSourceContext extends SourceContext {
  /** Whether the job has `onRecordError: "skip"`. A planner then leaves bad input for `read` to report. */
  readonly skipsBadInput?: boolean;
  readonly ledger?: ReceiverLedger;
}

/**
 * Not public. The journal of a receiver that confirms what it has stored to another system. Its positions say how far
 * the journal reaches, so they change together with the journal, and not with commits.
 */
export interface ReceiverLedger {
  readonly job: string;
  readonly positions: ReadonlyMap<string, Json>;
  blocks(): readonly (JournalBlock & { readonly note?: Json })[];
  /** Makes the changes in one fenced update. It waits until the job has started, so `open` must not await it. */
  record(change: LedgerChange): Promise<void>;
}

export interface LedgerChange {
  readonly advance?: SourceRange["advance"];
  readonly append?: { readonly bytes: Uint8Array; readonly note: Json };
  /** Blocks that no range has covered. */
  readonly drop?: readonly string[];
}

/**
 * Not public. A source has a position under this key while it holds something in another system, such as a replication
 * slot. The value is a text that tells a user what is held, and how to release it by hand.
 */
export const HELD_POSITION = "$held";

/** Not public. For a source that sets `HELD_POSITION`. */
export interface HoldingSource {
  /** Called on the driver when the job is removed. It may be called again. */
  release(positions: ReadonlyMap<string, Json>, directory: string): Promise<void>;
}

/** Not public. What the engine adds to the context of `read`. */
export interface EngineReadContext extends ReadContext {
  /** Reports and counts input that is left out. Unset unless the job has `onRecordError: "skip"`. */
  readonly skip?: (input: BadInput) => void;
  /** Writes to the driver's log when the batch commits. */
  readonly warn?: (message: string) => void;
  /** Decodes a value, with the job's classes. */
  readonly decode?: (bytes: Uint8Array) => unknown;
}
