import { limits, type Node, type Origin } from "@millrace/shared";
import { checkFunction, checkInteger, checkOptions, checkSyncFunction, originOf } from "./arguments.js";
import { refuseExtraArguments } from "./extra-arguments.js";
import { lineageOf } from "./lineage.js";
import { mapAsync } from "./operators/map-async.js";
import * as pairs from "./operators/pairs.js";
import { perPartition, perRecord, repartition, union } from "./operators/records.js";
import type { Accumulator, element, Holding, Inferred, KeyOf, Pair, ValueOf } from "./types.js";

/**
 * Tells `Operations` whether its methods return streams or RDDs. TypeScript cannot pass a generic class as a type
 * argument, so each subclass gives an interface whose `holder` is that class, holding `this["record"]`.
 */
export interface Family {
  readonly name: string;
  readonly record: unknown;
  readonly holder: unknown;
}

/** A stream of `T`, or an RDD of `T`. */
export type Of<K extends Family, T> = (K & { readonly record: T })["holder"];
/** The other side of a join: of the same kind, with the same type of key. */
type Other<K extends Family, T, W> = Holding<Pair<KeyOf<T>, W>> & OfFamily<K>;

declare const family: unique symbol;

/** Any stream, or any RDD. */
export interface OfFamily<K extends Family> {
  readonly [family]: K["name"];
}

export interface MapAsyncOptions {
  /** How many calls may be in flight on each executor. The default is 16. */
  readonly concurrency?: number;
}

function derive<Result>(self: object, label: string, build: (origin: Origin, parent: Node) => Node): Result {
  const lineage = lineageOf(self)!;
  return lineage.derive(build(originOf(label), lineage.node)) as Result;
}

function deriveWith<Result>(
  self: object,
  other: unknown,
  label: string,
  build: (origin: Origin, left: Node, right: Node) => Node,
): Result {
  return derive(self, label, (origin, left) => build(origin, left, lineageOf(self)!.partner(origin, other)));
}

function deriveJoin<Result>(self: object, other: unknown, label: string, left: boolean, right: boolean): Result {
  return deriveWith(self, other, label, (origin, a, b) => pairs.join(origin, a, b, { left, right }));
}

/** The operations that streams and RDDs share. On a stream, each applies to every batch by itself. */
export abstract class Operations<T, K extends Family> {
  declare readonly [element]: T;
  declare readonly [family]: K["name"];

  map<U extends Inferred>(fn: (record: T) => U): Of<K, U> {
    return derive(this, "map", (origin, parent) => perRecord("map", origin, parent, checkSyncFunction(origin, fn)));
  }

  /** The same as `map`, for those who come from Spark's Java API. */
  mapToPair<Key, Value>(fn: (record: T) => Pair<Key, Value>): Of<K, [Key, Value]> {
    return derive(this, "mapToPair", (origin, parent) =>
      perRecord("map", origin, parent, checkSyncFunction(origin, fn)),
    );
  }

  flatMap<U extends Inferred>(fn: (record: T) => Iterable<U>): Of<K, U> {
    return derive(this, "flatMap", (origin, parent) =>
      perRecord("flatMap", origin, parent, checkSyncFunction(origin, fn)),
    );
  }

  filter<U extends T>(fn: (record: T) => record is U): Of<K, U>;
  filter(fn: (record: T) => unknown): Of<K, T>;
  filter(fn: (record: T) => unknown): Of<K, T> {
    return derive(this, "filter", (origin, parent) =>
      perRecord("filter", origin, parent, checkSyncFunction(origin, fn)),
    );
  }

  /** Awaits `fn` for several records at a time, and keeps their order. A batch that runs again calls it again. */
  mapAsync<U extends Inferred>(fn: (record: T) => PromiseLike<U> | U, options: MapAsyncOptions = {}): Of<K, U> {
    return derive(this, "mapAsync", (origin, parent) => {
      checkOptions(origin, options, ["concurrency"]);
      const concurrency = checkInteger(origin, "concurrency", options.concurrency ?? 16, 1);
      return mapAsync(origin, parent, checkFunction(origin, fn), concurrency);
    });
  }

  mapPartitions<U extends Inferred>(
    fn: (records: T[]) => Iterable<U> | AsyncIterable<U> | PromiseLike<Iterable<U>>,
  ): Of<K, U> {
    return derive(this, "mapPartitions", (origin, parent) => perPartition(origin, parent, checkFunction(origin, fn)));
  }

  /** Each partition as one array. */
  glom(): Of<K, T[]> {
    return derive(this, "glom", (origin, parent) => perPartition(origin, parent, (records) => [records]));
  }

  /** Spreads the records evenly over `partitions` partitions. Only 1 keeps them in source order. */
  repartition(partitions: number): Of<K, T> {
    return derive(this, "repartition", (origin, parent) =>
      repartition(origin, parent, checkInteger(origin, "the number of partitions", partitions, 1, limits.partitions)),
    );
  }

  /** This one's records, then the other's. */
  union<U>(other: Holding<U> & OfFamily<K>): Of<K, T | U> {
    return deriveWith(this, other, "union", (origin, left, right) => union(origin, [left, right]));
  }

  /** Changes nothing: a stream with several readers is always computed once. */
  cache(): this {
    return this;
  }

  keys(this: Holding<Pair>): Of<K, KeyOf<T>> {
    return derive(this, "keys", (origin, parent) => pairs.pairPart(origin, parent, 0));
  }

  values(this: Holding<Pair>): Of<K, ValueOf<T>> {
    return derive(this, "values", (origin, parent) => pairs.pairPart(origin, parent, 1));
  }

  mapValues<U extends Inferred>(this: Holding<Pair>, fn: (value: ValueOf<T>) => U): Of<K, [KeyOf<T>, U]> {
    return derive(this, "mapValues", (origin, parent) =>
      pairs.mapValues(origin, parent, checkSyncFunction(origin, fn)),
    );
  }

  flatMapValues<U extends Inferred>(this: Holding<Pair>, fn: (value: ValueOf<T>) => Iterable<U>): Of<K, [KeyOf<T>, U]> {
    return derive(this, "flatMapValues", (origin, parent) =>
      pairs.flatMapValues(origin, parent, checkSyncFunction(origin, fn)),
    );
  }

  /** `fn` must be associative. It need not be commutative: a key's values meet it in source order. */
  reduceByKey(this: Holding<Pair>, fn: (a: ValueOf<T>, b: ValueOf<T>) => ValueOf<T>): Of<K, [KeyOf<T>, ValueOf<T>]> {
    return derive(this, "reduceByKey", (origin, parent) =>
      pairs.reduceByKey(origin, parent, checkSyncFunction(origin, fn)),
    );
  }

  /** Each key with its values, in source order. */
  groupByKey(this: Holding<Pair>): Of<K, [KeyOf<T>, ValueOf<T>[]]> {
    return derive(this, "groupByKey", pairs.groupByKey);
  }

  combineByKey<C extends Inferred>(
    this: Holding<Pair>,
    create: (value: ValueOf<T>) => C,
    mergeValue: (combined: Accumulator<C>, value: ValueOf<T>) => Accumulator<C>,
    mergeCombiners: (a: Accumulator<C>, b: Accumulator<C>) => Accumulator<C>,
  ): Of<K, [KeyOf<T>, Accumulator<C>]> {
    return derive(this, "combineByKey", (origin, parent) =>
      pairs.combine(origin, parent, {
        create: checkSyncFunction(origin, create),
        mergeValue: checkSyncFunction(origin, mergeValue),
        mergeCombiners: checkSyncFunction(origin, mergeCombiners),
      }),
    );
  }

  cogroup<W>(this: Holding<Pair>, other: Other<K, T, W>): Of<K, [KeyOf<T>, [ValueOf<T>[], W[]]]> {
    return deriveWith(this, other, "cogroup", (origin, left, right) => pairs.cogroup(origin, [left, right]));
  }

  join<W>(this: Holding<Pair>, other: Other<K, T, W>): Of<K, [KeyOf<T>, [ValueOf<T>, W]]> {
    return deriveJoin(this, other, "join", false, false);
  }

  leftOuterJoin<W>(this: Holding<Pair>, other: Other<K, T, W>): Of<K, [KeyOf<T>, [ValueOf<T>, W | undefined]]> {
    return deriveJoin(this, other, "leftOuterJoin", true, false);
  }

  rightOuterJoin<W>(this: Holding<Pair>, other: Other<K, T, W>): Of<K, [KeyOf<T>, [ValueOf<T> | undefined, W]]> {
    return deriveJoin(this, other, "rightOuterJoin", false, true);
  }

  fullOuterJoin<W>(
    this: Holding<Pair>,
    other: Other<K, T, W>,
  ): Of<K, [KeyOf<T>, [ValueOf<T> | undefined, W | undefined]]> {
    return deriveJoin(this, other, "fullOuterJoin", true, true);
  }
}

refuseExtraArguments(Operations.prototype, {
  ...{ map: 1, mapToPair: 1, flatMap: 1, filter: 1, mapAsync: 2, mapPartitions: 1, glom: 0, repartition: 1 },
  ...{ union: 1, cache: 0, keys: 0, values: 0, mapValues: 1, flatMapValues: 1 },
  ...{ reduceByKey: 1, groupByKey: 0, combineByKey: 3, cogroup: 1 },
  ...{ join: 1, leftOuterJoin: 1, rightOuterJoin: 1, fullOuterJoin: 1 },
});
