// Compiled by types.test.ts, and never run.
import { defineJob, start, StatCounter, StateSpec } from "millrace";
import type { DStream, RDD, RunningJob, State, StatefulDStream, Variable } from "millrace";
import { runBatches } from "millrace/testing";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `typeOf(value).is<T>()` compiles only if the value's type is exactly `T`, which `any` never is. */
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...mismatch: Same<Actual, Expected> extends true ? [] : [actual: Actual, never]): void;
};

const params = { input: {}, limit: { default: 3 }, loud: { default: false }, label: { default: "x" } };

const job = defineJob({ name: "types", params }, (ssc, { input, limit, loud, label }) => {
  typeOf([input, limit, loud, label] as const).is<readonly [string, number, boolean, string]>();

  const words = ssc.textFileStream(input).flatMap((line) => line.split(" "));
  const counts = words.map((word) => [word, 1]).reduceByKey((a, b) => a + b);
  const flags = words.mapToPair((word) => [word, word === ""]);
  typeOf(counts).is<DStream<[string, number]>>();
  typeOf(words.flatMap((word) => (word ? [[word, 1]] : []))).is<DStream<[string, number]>>();
  typeOf(words.map((word) => [[word, 1], { word }]).groupByKey()).is<DStream<[[string, number], { word: string }[]]>>();
  typeOf(words.map((word) => word || undefined).filter((word) => word !== undefined)).is<DStream<string>>();
  typeOf(words.mapAsync(async (word) => [word, word.length])).is<DStream<[string, number]>>();
  typeOf(words.mapPartitions(async (all) => [all.length]).glom()).is<DStream<number[]>>();
  typeOf(words.union(counts.values()).cache()).is<DStream<string | number>>();
  typeOf(words.countByValueAndWindow(2000).top(3, (a, b) => a[1] - b[1])).is<DStream<[string, number]>>();
  typeOf(counts.mapValues((n) => [n, `${n}`])).is<DStream<[string, [number, string]]>>();
  typeOf(counts.flatMapValues((n) => new Set([n > 0])).keys()).is<DStream<string>>();
  typeOf(counts.groupByKeyAndWindow(2000)).is<DStream<[string, number[]]>>();
  typeOf(
    counts.reduceByKeyAndWindow((a, b) => a + b, 2000, 1000, { inverse: (a, b) => a - b, filter: ([, n]) => n > 0 }),
  ).is<DStream<[string, number]>>();
  typeOf(
    counts.combineByKey(
      (n) => new StatCounter([n]),
      (stats, n) => stats.merge(n),
      (a, b) => a.merge(b),
    ),
  ).is<DStream<[string, StatCounter]>>();
  typeOf(
    counts.combineByKey(
      (n) => [n, 1],
      ([sum, count], n) => [sum + n, count + 1],
      (a, b) => [a[0] + b[0], a[1] + b[1]],
    ),
  ).is<DStream<[string, [number, number]]>>();
  typeOf(
    counts.combineByKey(
      (n) => [n],
      (all, n) => [...all, n],
      (a, b) => a.concat(b),
    ),
  ).is<DStream<[string, number[]]>>();
  typeOf(words.map((word) => [word, [word]]).reduceByKey((a, b) => a.concat(b))).is<DStream<[string, string[]]>>();

  typeOf(counts.cogroup(flags)).is<DStream<[string, [number[], boolean[]]]>>();
  typeOf(counts.join(flags)).is<DStream<[string, [number, boolean]]>>();
  typeOf(counts.leftOuterJoin(flags)).is<DStream<[string, [number, boolean | undefined]]>>();
  typeOf(counts.rightOuterJoin(flags)).is<DStream<[string, [number | undefined, boolean]]>>();
  typeOf(counts.fullOuterJoin(flags)).is<DStream<[string, [number | undefined, boolean | undefined]]>>();
  const joined = counts.transform((rdd) => rdd.join(ssc.parallelize([["a", new Date()]])).sortBy(([word]) => word));
  typeOf(joined).is<DStream<[string, [number, Date]]>>();
  typeOf(counts.transformWith(words, (a, b) => a.keys().union(b).distinct())).is<DStream<string>>();
  typeOf(ssc.queueStream([[["a", 1]], []])).is<DStream<[string, number]>>();

  const totals = counts.updateStateByKey<number>((values, total = 0, { key, time }) => {
    typeOf([values, total, key, time] as const).is<readonly [number[], number, string, number]>();
    return values.length > 0 ? total : undefined;
  });
  typeOf(totals).is<StatefulDStream<[string, number], string, number>>();
  typeOf(totals.changes()).is<DStream<[string, number | undefined]>>();

  const mapped = counts.mapWithState(
    (key, value, state: State<Date>) => (value === undefined ? undefined : [key, state.get().getTime() + value]),
    { initialState: [["a", new Date()]] },
  );
  typeOf(mapped).is<StatefulDStream<[string, number], string, Date>>();
  typeOf(mapped.stateSnapshots()).is<DStream<[string, Date]>>();
  const spec = StateSpec.function((key: string, value: number | undefined, state: State<Date>) => [
    key,
    value ?? state.time,
  ]);
  typeOf(counts.mapWithState(spec.timeout(1).name("n"))).is<typeof mapped>();

  typeOf(ssc.variable("count", 0)).is<Variable<number>>();
  counts.foreachRDD(async (rdd, { time, id }) => {
    typeOf(rdd).is<RDD<[string, number]>>();
    typeOf([await rdd.values().max(), await rdd.count(), time, id]).is<number[]>();
    typeOf(await rdd.keys().collect()).is<string[]>();
  });

  // Wrong programs.
  // @ts-expect-error Not pairs.
  words.reduceByKey((a) => a);
  // @ts-expect-error Not pairs.
  words.updateStateByKey(() => 1);
  // @ts-expect-error Not pairs.
  words.mapWithState(() => 1);
  // @ts-expect-error Not pairs.
  words.groupByKeyAndWindow(1000);
  // @ts-expect-error An array is not a pair.
  words.map((word) => word.split(",")).groupByKey();
  // @ts-expect-error Nor is a triple.
  words.map((word) => [word, 1, 2]).keys();
  // @ts-expect-error A record may be missing.
  words.map((word) => (word ? [word, 1] : undefined)).keys();
  // @ts-expect-error A reducer returns what it takes.
  counts.reduceByKey((a, b) => `${a + b}`);
  // @ts-expect-error A reducer is synchronous.
  counts.reduceByKey(async (a, b) => a + b);
  // @ts-expect-error The keys differ in type.
  counts.join(words.map((word) => [word.length, word]));
  // @ts-expect-error The other side has no pairs.
  counts.join(words);
  // @ts-expect-error A stream and an RDD.
  words.union(ssc.parallelize(["a"]));
  // @ts-expect-error A transform returns an RDD.
  words.transform((rdd) => rdd.collect());
  // @ts-expect-error A flatMap returns an iterable.
  words.flatMap((word) => word.length);
  // @ts-expect-error State may be absent.
  counts.updateStateByKey<number>((values, total) => total + values.length);
  // @ts-expect-error The wrong type of state.
  counts.updateStateByKey<number>(() => "1");
  // @ts-expect-error The wrong type of initial key.
  counts.updateStateByKey<number>(() => 1, { initialState: [[1, 1]] });
  // @ts-expect-error `timeout` belongs to mapWithState.
  counts.updateStateByKey<number>(() => 1, { timeout: 1 });
  // @ts-expect-error The value is missing in a timeout.
  counts.mapWithState((_, value) => value + 1);
  // @ts-expect-error The same, in a function that says otherwise.
  counts.mapWithState((_: string, value: number) => value);
  // @ts-expect-error The wrong type of state.
  counts.mapWithState((_, __, state: State<number>) => state.update("1"));
  // @ts-expect-error The spec is for other values.
  flags.mapWithState(spec);
  // @ts-expect-error Only a stateful operator has snapshots.
  counts.stateSnapshots();
  // @ts-expect-error Actions belong to RDDs.
  counts.collect();
  // @ts-expect-error Windows belong to streams.
  counts.transform((rdd) => rdd.window(1000));
});

typeOf(await start(job, { params: { input: "in", limit: 5 } })).is<RunningJob>();
// @ts-expect-error The parameter is a number.
await start(job, { params: { limit: "5" } });
// @ts-expect-error There is no such parameter.
await start(job, { params: { imput: "in" } });
// @ts-expect-error Only defineJob makes a job.
await start({ name: "types" });
// @ts-expect-error There is no such parameter.
defineJob({ name: "types" }, (_, given) => given.input);

typeOf(await runBatches([["a"], []], (stream) => stream.countByValue())).is<[string, number][][]>();
typeOf(await runBatches([[["a", 1]]], (stream) => stream.updateStateByKey<boolean>(() => true))).is<
  [string, boolean][][]
>();
// @ts-expect-error The function returns a stream.
await runBatches([["a"]], (stream) => stream.print());

// A program can wrap operators in generic functions of its own.
export function tally<K>(keys: DStream<K>): DStream<[K, number]> {
  return keys
    .map((key) => [key, 1])
    .reduceByKey((a, b) => a + b)
    .updateStateByKey<number>(([n = 0], sum = 0) => sum + n);
}
export function latest<K, V, W>(pairs: DStream<[K, V]>, others: DStream<[K, W]>): DStream<[K, [V, W]]> {
  return pairs
    .reduceByKey((_, newer) => newer)
    .mapValues((value) => value)
    .join(others);
}
export function lists<K, V>(pairs: DStream<[K, V]>): DStream<[K, V[]]> {
  return pairs.combineByKey(
    (value) => [value],
    (all, value) => [...all, value],
    (a, b) => [...a, ...b],
  );
}

// Nothing internal shows: these are all the members that a program can name.
declare function membersOf<T>(): Extract<keyof T, string>;
type Shared =
  | ("map" | "mapToPair" | "flatMap" | "filter" | "mapAsync" | "mapPartitions" | "glom" | "repartition" | "union")
  | ("cache" | "keys" | "values" | "mapValues" | "flatMapValues" | "reduceByKey" | "groupByKey" | "combineByKey")
  | ("cogroup" | "join" | "leftOuterJoin" | "rightOuterJoin" | "fullOuterJoin" | "count" | "reduce" | "top");
typeOf(membersOf<RDD<1>>()).is<
  Shared | "distinct" | "sortBy" | "collect" | "isEmpty" | "first" | "take" | "min" | "max" | "foreach"
>();
typeOf(membersOf<DStream<1>>()).is<
  | Shared
  | ("countByValue" | "transform" | "transformWith" | "updateStateByKey" | "mapWithState" | "window" | "countByWindow")
  | ("countByValueAndWindow" | "groupByKeyAndWindow" | "reduceByWindow" | "reduceByKeyAndWindow")
  | ("print" | "foreachRDD" | "foreachPartition" | "saveAsTextFiles" | "saveAsJsonLines" | "writeTo")
  | ("withEventTime" | "windowBy" | "intervalJoin" | "joinLatest" | "dedupe" | "process")
>();
typeOf(membersOf<State<1>>()).is<
  "time" | "exists" | "get" | "getOption" | "update" | "remove" | "isTimingOut" | "setTimeout"
>();
typeOf(membersOf<StateSpec<1, 1, 1, 1>>()).is<"timeout" | "initialState" | "name" | "version" | "migrate">();
typeOf(membersOf<typeof job>()).is<"name">();
typeOf(membersOf<RunningJob>()).is<"stop" | "awaitTermination" | "send" | "state">();
