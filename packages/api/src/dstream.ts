import { jsonLinesSink, textFilesSink } from "@millrace/connectors";
import type { BatchInfo, Node, Origin, PartitionInfo, Sink } from "@millrace/shared";
import { checkFunction, checkInteger, checkOptions, checkSyncFunction, originOf, type Untyped } from "./arguments.js";
import { declareSink, type SinkOptions } from "./connections.js";
import { optionsOrNone, refuseExtraArguments } from "./extra-arguments.js";
import { TimeOperations, type HasEventTime } from "./event-time/time-operations.js";
import { setLineage } from "./lineage.js";
import type { Family, MapAsyncOptions, OfFamily } from "./operations.js";
import * as aggregates from "./operators/aggregates.js";
import { add, countByValue, groupByKey, pairPart, withOnes } from "./operators/pairs.js";
import type { WindowShape } from "./operators/panes.js";
import { branch, perRecord } from "./operators/records.js";
import { mapWithState, updateState } from "./operators/state.js";
import { transform } from "./operators/transform.js";
import { reduceByKeyAndWindow, window, type WindowReducer } from "./operators/windows.js";
import { createRDD, type RDD } from "./rdd.js";
import {
  partsOf,
  type MapWithStateOptions,
  type StateFunction,
  type StateSpec,
  type UpdateStateOptions,
} from "./state-spec.js";
import { partsOfStream, type StreamParts } from "./stream-parts.js";
import type { Compare, Holding, Inferred, KeyOf, Pair, ValueOf } from "./types.js";

export interface WindowOptions {
  /** What the window's batches are filed under. Name it, and they survive any change to the rest of the job. */
  readonly name?: string;
}

/** The arguments that follow a window's length. The slide may be left out. */
type SlideAndOptions<Options> = [slideMs?: number, options?: Options] | [options: Options];

export interface ReduceByWindowOptions<V> extends WindowOptions {
  /** Undoes `fn`. With it, each slide costs what enters and leaves the window, not what the window holds. */
  readonly inverse?: (total: V, departing: V) => V;
}

export interface ReduceByKeyAndWindowOptions<K, V> extends ReduceByWindowOptions<V> {
  /** Keeps only the pairs that pass. With `inverse`, a key stays for ever unless this drops it. */
  readonly filter?: (pair: [K, V]) => unknown;
}

export function createStream<T>(parts: StreamParts): DStream<T> {
  return setLineage(new DStream<T>(), parts);
}

function derive<T>(stream: object, label: string, build: (origin: Origin, parent: Node) => Node): DStream<T> {
  const parts = partsOfStream(stream);
  return parts.derive(build(originOf(label), parts.node));
}

function deriveWindow<T, Options extends WindowOptions>(
  stream: object,
  label: string,
  [windowMs, rest]: [number, SlideAndOptions<Options>],
  build: (origin: Origin, parent: Node, shape: WindowShape, options: Partial<Options>) => Node,
  ownOptions: readonly string[] = [],
): DStream<T> {
  const parts = partsOfStream(stream);
  const origin = originOf(label);
  const [slideMs, given] = optionsLast<number, Options>(rest);
  const options = optionsOrNone(given);
  checkOptions(origin, options, ["name", ...ownOptions]);
  const shape = parts.window(origin, windowMs, slideMs, options.name);
  return parts.derive(build(origin, parts.node, shape, options), shape.slideMs);
}

/** Reads an optional argument and the options that follow it, when the options may also stand in its place. */
function optionsLast<Value, Options>([first, second]: readonly unknown[]): [Value | undefined, Options | undefined] {
  const onlyOptions = typeof first === "object" && first !== null && second === undefined;
  return onlyOptions ? [undefined, first as Options] : [first as Value, second as Options];
}

function checkReducer(origin: Origin, fn: unknown, options: { inverse?: unknown; filter?: unknown }): WindowReducer {
  const optional = (value: unknown): Untyped | undefined =>
    value === undefined ? undefined : checkSyncFunction(origin, value);
  return {
    reduce: checkSyncFunction(origin, fn),
    inverse: optional(options.inverse),
    filter: optional(options.filter),
  };
}

function reduceByWindow(origin: Origin, parent: Node, shape: WindowShape, reducer: WindowReducer): Node {
  const keyed = perRecord("map", origin, aggregates.reduce(origin, parent, reducer.reduce), (value) => [null, value]);
  return pairPart(origin, reduceByKeyAndWindow(origin, keyed, shape, reducer), 1);
}

const counting: WindowReducer = { reduce: add, inverse: (a, b) => (a as number) - (b as number), filter: undefined };

interface StreamFamily extends Family {
  readonly name: "stream";
  readonly holder: DStream<this["record"]>;
}

interface TimedFamily extends Family {
  readonly name: "stream";
  readonly holder: TimedStream<this["record"]>;
}

/** A stream of batches. Its methods only declare work; a stream runs if it feeds an output. */
export class DStream<T> extends TimeOperations<T, { plain: StreamFamily; timed: TimedFamily }> {
  /** One number for each batch, 0 for an empty one. */
  count(): DStream<number> {
    return derive(this, "count", aggregates.count);
  }

  countByValue(): DStream<[T, number]> {
    return derive(this, "countByValue", countByValue);
  }

  /** One record for each batch that is not empty. `fn` must be associative. */
  reduce(fn: (a: T, b: T) => T): DStream<T> {
    return derive(this, "reduce", (origin, parent) => aggregates.reduce(origin, parent, checkSyncFunction(origin, fn)));
  }

  /** The `count` largest records of each batch, largest first. */
  top(count: number, compare: Compare<T> = aggregates.naturalOrder): DStream<T> {
    return derive(this, "top", (origin, parent) =>
      aggregates.top(origin, parent, checkInteger(origin, "the count", count, 0), checkSyncFunction(origin, compare)),
    );
  }

  /** Every process calls `fn` for every batch, so it must build the same RDD from the same time, and do nothing else. */
  transform<U>(fn: (rdd: RDD<T>, time: number) => RDD<U>): DStream<U> {
    return derive(this, "transform", (origin, parent) => transform(origin, [parent], checkSyncFunction(origin, fn)));
  }

  transformWith<O, U>(other: DStream<O>, fn: (rdd: RDD<T>, otherRdd: RDD<O>, time: number) => RDD<U>): DStream<U> {
    return derive(this, "transformWith", (origin, parent) =>
      transform(origin, [parent, partsOfStream(this).partner(origin, other)], checkSyncFunction(origin, fn)),
    );
  }

  /**
   * Calls `fn` in every batch for every key that has state or records, and emits the whole state. Absent state is
   * `undefined`, and returning `undefined` deletes the key.
   */
  updateStateByKey<S>(
    this: Holding<Pair>,
    fn: (
      values: ValueOf<T>[],
      state: S | undefined,
      context: { readonly key: KeyOf<T>; readonly time: number },
    ) => S | undefined,
    options: UpdateStateOptions<KeyOf<T>, S> = {},
  ): StatefulDStream<[KeyOf<T>, S], KeyOf<T>, S> {
    const parts = partsOfStream(this);
    const origin = originOf("updateStateByKey");
    checkOptions(origin, options, ["name", "initialState", "ttl", "skipIdle", "version", "migrate"]);
    const state = parts.stateful(origin, { ...options, timeout: options.ttl }, "ttl");
    const node = updateState(origin, parts.node, state, checkSyncFunction(origin, fn), Boolean(options.skipIdle));
    return setLineage(new StatefulDStream(), parts.child(node));
  }

  /** Calls `fn` once for each record, with its key's state, and emits the results. Idle keys cost nothing. */
  mapWithState<S, R extends Inferred = Inferred>(
    this: Holding<Pair>,
    fn: StateFunction<KeyOf<T>, ValueOf<T>, S, R> | StateSpec<KeyOf<T>, ValueOf<T>, S, R>,
    options: MapWithStateOptions<KeyOf<T>, S> = {},
  ): StatefulDStream<Exclude<R, undefined | void>, KeyOf<T>, S> {
    const parts = partsOfStream(this);
    const origin = originOf("mapWithState");
    checkOptions(origin, options, ["name", "initialState", "timeout", "version", "migrate"]);
    const spec = partsOf(fn);
    const state = parts.stateful(origin, { ...spec?.options, ...options }, "timeout");
    const node = mapWithState(origin, parts.node, state, checkSyncFunction(origin, spec ? spec.fn : fn));
    return setLineage(new StatefulDStream(), parts.child(node));
  }

  /** Every `slideMs`, the records of the last `windowMs`. Both are multiples of this stream's slide. */
  window(windowMs: number, ...rest: SlideAndOptions<WindowOptions>): DStream<T> {
    return deriveWindow(this, "window", [windowMs, rest], window);
  }

  /** Emits nothing until the first record ever, and 0 for an empty window after that. */
  countByWindow(windowMs: number, ...rest: SlideAndOptions<WindowOptions>): DStream<number> {
    return deriveWindow(this, "countByWindow", [windowMs, rest], (origin, parent, shape) => {
      const ones = perRecord("map", origin, parent, () => 1);
      return reduceByWindow(origin, ones, shape, counting);
    });
  }

  countByValueAndWindow(windowMs: number, ...rest: SlideAndOptions<WindowOptions>): DStream<[T, number]> {
    return deriveWindow(this, "countByValueAndWindow", [windowMs, rest], (origin, parent, shape) => {
      const filter = (pair: unknown): boolean => (pair as Pair)[1] !== 0;
      return reduceByKeyAndWindow(origin, withOnes(origin, parent), shape, { ...counting, filter });
    });
  }

  groupByKeyAndWindow(
    this: Holding<Pair>,
    windowMs: number,
    ...rest: SlideAndOptions<WindowOptions>
  ): DStream<[KeyOf<T>, ValueOf<T>[]]> {
    return deriveWindow(this, "groupByKeyAndWindow", [windowMs, rest], (origin, parent, shape) =>
      groupByKey(origin, window(origin, parent, shape)),
    );
  }

  reduceByWindow(
    fn: (a: T, b: T) => T,
    windowMs: number,
    ...rest: SlideAndOptions<ReduceByWindowOptions<T>>
  ): DStream<T> {
    return deriveWindow(
      this,
      "reduceByWindow",
      [windowMs, rest],
      (origin, parent, shape, options) => reduceByWindow(origin, parent, shape, checkReducer(origin, fn, options)),
      ["inverse"],
    );
  }

  reduceByKeyAndWindow(
    this: Holding<Pair>,
    fn: (a: ValueOf<T>, b: ValueOf<T>) => ValueOf<T>,
    windowMs: number,
    ...rest: SlideAndOptions<ReduceByKeyAndWindowOptions<KeyOf<T>, ValueOf<T>>>
  ): DStream<[KeyOf<T>, ValueOf<T>]> {
    return deriveWindow(
      this,
      "reduceByKeyAndWindow",
      [windowMs, rest],
      (origin, parent, shape, options) =>
        reduceByKeyAndWindow(origin, parent, shape, checkReducer(origin, fn, options)),
      ["inverse", "filter"],
    );
  }

  /** Shows the first `count` records of each batch on the driver's standard output, once the batch is committed. */
  print(count = 10): void {
    const origin = originOf("print");
    partsOfStream(this).addOutput(origin, { kind: "print", count: checkInteger(origin, "the count", count, 0) });
  }

  /** Runs `fn` on the driver before each batch commits. A batch can run again after a failure, with the same `id`. */
  foreachRDD(fn: (rdd: RDD<T>, batch: BatchInfo) => unknown): void {
    const parts = partsOfStream(this);
    const origin = originOf("foreachRDD");
    const run = checkFunction(origin, fn);
    parts.addOutput(origin, {
      kind: "driver",
      run(batch, evaluate) {
        parts.builder.evaluate = evaluate;
        return run(createRDD(parts.node, evaluate), batch);
      },
    });
  }

  /** Runs `fn` on the executors for each partition that has records. It can run again after a failure. */
  foreachPartition(fn: (records: T[], partition: PartitionInfo) => unknown): void {
    const origin = originOf("foreachPartition");
    partsOfStream(this).addOutput(origin, { kind: "partitions", run: checkFunction(origin, fn) });
  }

  /** Writes each batch, exactly once, as a folder `prefix-TIME.suffix` with a line for each record, as `print` shows it. */
  saveAsTextFiles(prefix: string, ...rest: [suffix?: string, options?: SinkOptions] | [options: SinkOptions]): void {
    const [suffix, options] = optionsLast<string, SinkOptions>(rest);
    declareSink(partsOfStream(this), originOf("saveAsTextFiles"), options, () => textFilesSink(prefix, suffix));
  }

  /** Writes each batch, exactly once, as a folder `prefix-TIME` with a line of JSON for each record. */
  saveAsJsonLines(prefix: string, options?: SinkOptions): void {
    declareSink(partsOfStream(this), originOf("saveAsJsonLines"), options, () => jsonLinesSink(prefix));
  }

  /** Gives each batch to a sink, before the batch commits. */
  writeTo(sink: Sink<T>, options?: SinkOptions): void {
    declareSink(partsOfStream(this), originOf("writeTo"), options, () => sink);
  }
}

/** A stream whose records have an event time. The methods that are listed here keep that time, and the others drop it. */
export interface TimedStream<T> extends DStream<T>, HasEventTime {
  map<U extends Inferred>(fn: (record: T) => U): TimedStream<U>;
  mapToPair<Key, Value>(fn: (record: T) => Pair<Key, Value>): TimedStream<[Key, Value]>;
  flatMap<U extends Inferred>(fn: (record: T) => Iterable<U>): TimedStream<U>;
  filter<U extends T>(fn: (record: T) => record is U): TimedStream<U>;
  filter(fn: (record: T) => unknown): TimedStream<T>;
  mapAsync<U extends Inferred>(fn: (record: T) => PromiseLike<U> | U, options?: MapAsyncOptions): TimedStream<U>;
  union<U>(other: Holding<U> & HasEventTime): TimedStream<T | U>;
  union<U>(other: Holding<U> & OfFamily<StreamFamily>): DStream<T | U>;
  keys(this: Holding<Pair>): TimedStream<KeyOf<T>>;
  values(this: Holding<Pair>): TimedStream<ValueOf<T>>;
  mapValues<U extends Inferred>(this: Holding<Pair>, fn: (value: ValueOf<T>) => U): TimedStream<[KeyOf<T>, U]>;
  flatMapValues<U extends Inferred>(
    this: Holding<Pair>,
    fn: (value: ValueOf<T>) => Iterable<U>,
  ): TimedStream<[KeyOf<T>, U]>;
}

/** What a stateful operator emits, with two more views of its state. */
export class StatefulDStream<T, K, S> extends DStream<T> {
  /** Every key with its state, after each batch. */
  stateSnapshots(): DStream<[K, S]> {
    return derive(this, "stateSnapshots", (origin, parent) => branch(origin, parent, "snapshots"));
  }

  /** The keys whose state the batch changed, with `undefined` for one that it removed. */
  changes(): DStream<[K, S | undefined]> {
    return derive(this, "changes", (origin, parent) => branch(origin, parent, "changes"));
  }
}

refuseExtraArguments(DStream.prototype, {
  ...{ count: 0, countByValue: 0, reduce: 1, top: 2, transform: 1, transformWith: 2 },
  ...{ updateStateByKey: 2, mapWithState: 2, reduceByWindow: 4, reduceByKeyAndWindow: 4 },
  ...{ window: 3, countByWindow: 3, countByValueAndWindow: 3, groupByKeyAndWindow: 3 },
  ...{ print: 1, foreachRDD: 1, foreachPartition: 1, saveAsTextFiles: 3, saveAsJsonLines: 2, writeTo: 2 },
});
refuseExtraArguments(StatefulDStream.prototype, { stateSnapshots: 0, changes: 0 });
