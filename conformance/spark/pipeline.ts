// Builds a case's streams on Millrace. Streams.java and Rdds.java do the same on Spark.
import { StateSpec, type DStream, type RDD, type StreamingContext } from "millrace";
import { Keys } from "../keys.js";
import {
  isOneOf,
  rddOps,
  type Case,
  type Keyed,
  type Op,
  type Pair,
  type RDDOp,
  type Step,
  type WindowOp,
} from "./cases.js";
import {
  add,
  ascending,
  code,
  digest,
  KEYS,
  mix,
  rank,
  rekey,
  repeat,
  side,
  spread,
  subtract,
  track,
  update,
} from "./functions.js";

type Stream = DStream<Keyed>;

/** What all steps of a case share. */
interface Setting {
  readonly ssc: StreamingContext;
  readonly keys: Keys;
  readonly intervalMs: number;
}

export function buildPipeline(ssc: StreamingContext, each: Case, intervalMs: number): DStream<Pair> {
  const keys = new Keys(each.keys ?? Array.from({ length: KEYS }, (_, place) => place));
  const setting = { ssc, keys, intervalMs };
  const streams = each.inputs.map((input) =>
    ssc.queueStream<Keyed>(input.map((batch) => batch.map((pair) => keys.withKey(pair)))),
  );
  for (const step of each.steps) {
    const [stream, other] = [streams[step.from]!, streams[step.other]!];
    if (step.onRDD) streams.push(transform(setting, step, stream, other));
    else if (step.window) streams.push(window(setting, step, stream));
    else streams.push(apply(setting, step, stream, other));
  }
  return streams.at(-1)!.map((pair) => keys.withPlace(pair));
}

function transform(setting: Setting, step: Step, stream: Stream, other: Stream): Stream {
  const { ssc, keys, intervalMs } = setting;
  const { op, n, initial = [] } = step;
  const ownSteps: Record<RDDOp, (rdd: RDD<Keyed>, time: number) => RDD<Keyed>> = {
    keys: (rdd) => rdd.keys().map((key) => [key, n]),
    values: (rdd) => rdd.values().map((value) => [keys.at(value % n), value]),
    distinct: (rdd) => rdd.mapValues((value) => value % n).distinct(),
    sortBy: (rdd) =>
      rdd
        .sortBy((pair) => code(keys.withPlace(pair)), n % 2 === 0)
        .repartition(1)
        .mapPartitions(rank),
    parallelize: (rdd) => rdd.union(ssc.parallelize(initial.map((pair) => keys.withKey(pair)))),
    time: (rdd, time) => rdd.mapValues((value) => value + time / intervalMs),
  };
  if (isOneOf(rddOps, op)) return stream.transform(ownSteps[op]);
  // The remaining steps use only methods that an RDD shares with a stream.
  const shared = (left: RDD<Keyed>, right?: RDD<Keyed>): RDD<Keyed> =>
    apply(setting, step, left as never, right as never) as never;
  return step.other < 0 ? stream.transform((rdd) => shared(rdd)) : stream.transformWith(other, shared);
}

function apply({ keys, intervalMs }: Setting, step: Step, stream: Stream, other: Stream): Stream {
  const { n, timeout } = step;
  const initial = (step.initial ?? []).map((pair) => keys.withKey(pair));
  const move = (pair: Keyed): Keyed => keys.withKey(rekey(keys.withPlace(pair), n));
  const spec = StateSpec.function(track).initialState(initial);
  if (timeout !== undefined) spec.timeout(timeout * intervalMs);
  const steps: Record<Exclude<Op, RDDOp | WindowOp>, () => Stream> = {
    map: () => stream.map(move),
    mapToPair: () => stream.mapToPair(move),
    flatMap: () => stream.flatMap((pair) => spread(keys.withPlace(pair)).map((each) => keys.withKey(each))),
    filter: () => stream.filter(([, value]) => value % n !== 0),
    mapPartitions: () => stream.mapPartitions((pairs) => pairs.map(move)),
    glom: () => stream.glom().flatMap((pairs) => pairs),
    repartition: () => stream.repartition(n - 1),
    cache: () => stream.cache(),
    count: () => keyed(keys, stream.count()),
    countByValue: () => stream.keys().countByValue(),
    reduce: () => keyed(keys, stream.values().reduce(add)),
    mapValues: () => stream.mapValues((value) => mix(value, n)),
    flatMapValues: () => stream.flatMapValues(repeat),
    reduceByKey: () => stream.reduceByKey(add),
    groupByKey: () => stream.groupByKey().mapValues(digest),
    orderValues: () => stream.groupByKey().flatMapValues(ascending),
    combineByKey: () =>
      stream.combineByKey(
        (value) => value + 100,
        (sum, value) => sum + value + 100,
        add,
      ),
    union: () => stream.union(other),
    cogroup: () => stream.cogroup(other).mapValues(([left, right]) => mix(digest(left), digest(right))),
    join: () => stream.join(other).mapValues(([left, right]) => mix(left, right)),
    leftOuterJoin: () => stream.leftOuterJoin(other).mapValues(([left, right]) => mix(left, side(right))),
    rightOuterJoin: () => stream.rightOuterJoin(other).mapValues(([left, right]) => mix(side(left), right)),
    fullOuterJoin: () => stream.fullOuterJoin(other).mapValues(([left, right]) => mix(side(left), side(right))),
    updateStateByKey: () =>
      stream.updateStateByKey<number>((values, state) => update(values, state, n), { initialState: initial }),
    mapWithState: () => stream.mapWithState(spec),
    stateSnapshots: () => stream.mapWithState(spec).stateSnapshots(),
  };
  return steps[step.op as keyof typeof steps]();
}

function window({ keys, intervalMs }: Setting, step: Step, stream: Stream): Stream {
  const shape = [step.window! * intervalMs, step.slide === undefined ? undefined : step.slide * intervalMs] as const;
  const steps: Record<WindowOp, () => Stream> = {
    window: () => stream.window(...shape),
    countByWindow: () => keyed(keys, stream.countByWindow(...shape)),
    countByValueAndWindow: () => stream.keys().countByValueAndWindow(...shape),
    groupByKeyAndWindow: () => stream.groupByKeyAndWindow(...shape).mapValues(digest),
    reduceByWindow: () => keyed(keys, stream.values().reduceByWindow(Math.max, ...shape)),
    "reduceByWindow+inverse": () => keyed(keys, stream.values().reduceByWindow(add, ...shape, { inverse: subtract })),
    reduceByKeyAndWindow: () => stream.reduceByKeyAndWindow(add, ...shape),
    "reduceByKeyAndWindow+inverse": () => stream.reduceByKeyAndWindow(add, ...shape, { inverse: subtract }),
    "reduceByKeyAndWindow+inverse+filter": () =>
      stream
        .mapValues((value) => value + 1)
        .reduceByKeyAndWindow(add, ...shape, { inverse: subtract, filter: ([, sum]) => sum !== 0 }),
  };
  return steps[step.op as WindowOp]();
}

function keyed(keys: Keys, numbers: DStream<number>): Stream {
  return numbers.map((number) => [keys.at(0), number]);
}
