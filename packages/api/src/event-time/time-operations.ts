import type { Node } from "@millrace/shared";
import { originOf } from "../arguments.js";
import { refuseExtraArguments } from "../extra-arguments.js";
import { Operations, type Family, type Of } from "../operations.js";
import { branch } from "../operators/records.js";
import { partsOfStream, type StreamParts } from "../stream-parts.js";
import type { Holding, Inferred, KeyOf, Pair, ValueOf } from "../types.js";
import { dedupe, type DedupeOptions } from "./dedupe.js";
import { intervalJoin, joinLatest, type IntervalJoinOptions, type JoinType } from "./joins.js";
import { declareProcess, type ProcessOptions, type Slots } from "./process.js";
import type { WindowSpec } from "./window-specs.js";
import { windowBy, type Aggregate, type WindowOptions } from "./windows.js";
import { withEventTime, type EventTimeOptions } from "./with-event-time.js";

declare const eventTime: unique symbol;

/** Exists only in types. If the compiler says that a stream lacks it, call `withEventTime` on that stream first. */
export interface HasEventTime {
  readonly [eventTime]: true;
}

/** The two kinds of stream that these methods return: without event time, and with it. */
export interface StreamFamilies {
  readonly plain: Family;
  readonly timed: Family;
}

/** A timed stream of `T`, with a second stream for the records that came too late to be part of it. */
type WithLate<F extends StreamFamilies, T, Late> = Of<F["timed"], T> & { late(): Of<F["plain"], Late> };

/** One window of one key. `start` and `end` are in epoch milliseconds, and `end` is not part of the window. */
export interface WindowResult<V> {
  start: number;
  end: number;
  value: V;
}

type Windows<F extends StreamFamilies, K, V, Emit, Result> = WithLate<
  F,
  [K, "updates" extends Emit ? WindowResult<Result> & { closed: boolean } : WindowResult<Result>],
  [K, V]
>;

/** What `windowBy` returns. Values arrive out of order, so the functions must be associative and commutative. */
interface WindowedPairs<F extends StreamFamilies, K, V, Emit> {
  reduce(fn: (a: V, b: V) => V): Windows<F, K, V, Emit, V>;
  aggregate<Total, Result = Total>(aggregate: Aggregate<V, Total, Result>): Windows<F, K, V, Emit, Result>;
  count(): Windows<F, K, V, Emit, number>;
  /** The window's values, in time order. */
  collect(): Windows<F, K, V, Emit, V[]>;
}

type Joined<L, R, Type> = [
  Type extends "right" | "full" ? L | undefined : L,
  Type extends "left" | "full" ? R | undefined : R,
];

type Timed<T> = Holding<T> & HasEventTime;
type Named = { readonly name?: string };

/** The methods of a stream that go by event time, or keep rich state for each key. */
export abstract class TimeOperations<T, F extends StreamFamilies> extends Operations<T, F["plain"]> {
  /**
   * Gives each record the time at which it happened: milliseconds, a `Date`, or an ISO string with a zone. Call it before
   * any step that groups by key.
   */
  withEventTime(fn: (record: T) => number | Date | string, options: EventTimeOptions = {}): Of<F["timed"], T> {
    const parts = partsOfStream(this);
    return parts.derive(withEventTime(parts, originOf("withEventTime"), fn, options));
  }

  /** Groups each key's values into windows of event time. A window is emitted once the watermark reaches its end. */
  windowBy<Emit extends "final" | "updates" = "final">(
    this: Timed<Pair>,
    spec: WindowSpec,
    options: WindowOptions<Emit> = {},
  ): WindowedPairs<F, KeyOf<T>, ValueOf<T>, Emit> {
    const parts = partsOfStream(this);
    return windowBy(parts, originOf("windowBy"), spec, options, (node) => withLate(parts, node)) as never;
  }

  /** Pairs each record with the other stream's records of the same key that are near it in event time. */
  intervalJoin<W, Type extends JoinType = "inner">(
    this: Timed<Pair>,
    other: Timed<Pair<KeyOf<T>, W>>,
    options: IntervalJoinOptions<Type>,
  ): WithLate<F, [KeyOf<T>, Joined<ValueOf<T>, W, Type>], [KeyOf<T>, ValueOf<T> | W]> {
    const parts = partsOfStream(this);
    return withLate(parts, intervalJoin(parts, originOf("intervalJoin"), other, options)) as never;
  }

  /**
   * Pairs each record with its key's latest row in `table`, where a row of `undefined` deletes the key. If both streams
   * have event time, that is the row in force at the record's time.
   */
  joinLatest<Row>(
    this: Timed<Pair>,
    table: Holding<Pair<KeyOf<T>, Row>>,
    options?: Named,
  ): WithLate<F, [KeyOf<T>, [ValueOf<T>, Row | undefined]], [KeyOf<T>, ValueOf<T>]>;
  joinLatest<Row>(
    this: Holding<Pair>,
    table: Holding<Pair<KeyOf<T>, Row>>,
    options?: Named,
  ): Of<F["plain"], [KeyOf<T>, [ValueOf<T>, Row | undefined]]>;
  joinLatest(table: unknown, options: Named = {}): unknown {
    const parts = partsOfStream(this);
    return withLate(parts, joinLatest(parts, originOf("joinLatest"), table, options));
  }

  /** Keeps the first record of each id. It goes by event time if the stream has one, and otherwise by batch time. */
  dedupe(this: HasEventTime, idOf: (record: T) => unknown, options: DedupeOptions): Of<F["timed"], T>;
  dedupe(idOf: (record: T) => unknown, options: DedupeOptions): Of<F["plain"], T>;
  dedupe(idOf: unknown, options: DedupeOptions): unknown {
    const parts = partsOfStream(this);
    return parts.derive(dedupe(parts, originOf("dedupe"), idOf, options));
  }

  /** Calls your functions for each record and each timer, with the key's values, lists and maps. */
  process<S extends Slots = {}, FromRecord extends Inferred = never, FromTimer extends Inferred = never>(
    this: Timed<Pair>,
    options: ProcessOptions<KeyOf<T>, ValueOf<T>, S, FromRecord, FromTimer>,
  ): WithLate<F, FromRecord | FromTimer, [KeyOf<T>, ValueOf<T>]>;
  process<S extends Slots = {}, FromRecord extends Inferred = never, FromTimer extends Inferred = never>(
    this: Holding<Pair>,
    options: ProcessOptions<KeyOf<T>, ValueOf<T>, S, FromRecord, FromTimer>,
  ): Of<F["plain"], FromRecord | FromTimer>;
  process(options: unknown): unknown {
    const parts = partsOfStream(this);
    return withLate(parts, declareProcess(parts, originOf("process"), options as never));
  }
}

refuseExtraArguments(TimeOperations.prototype, {
  ...{ withEventTime: 2, windowBy: 2, intervalJoin: 2, joinLatest: 2, dedupe: 2, process: 1 },
});

function withLate(parts: StreamParts, node: Node): object {
  const late = (): object => parts.derive(branch(originOf("late"), node, "late"));
  return Object.assign(parts.derive<object>(node), { late });
}
