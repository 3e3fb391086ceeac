// Builds a case's streams on Millrace. Streams.java and Rdds.java do the same on Spark.
import { StateSpec, type DStream, type RDD, type StreamingContext } from "millrace";
import { isOneOf, rddOps, type Case, type Op, type Pair, type RDDOp, type Step, type WindowOp } from "./cases.js";
import {
  add,
  ascending,
  code,
  digest,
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

type Stream = DStream<Pair>;

export function buildPipeline(ssc: StreamingContext, each: Case, intervalMs: number): Stream {
  const streams = each.inputs.map((input) => ssc.queueStream<Pair>(input));
  for (const step of each.steps) {
    const [stream, other] = [streams[step.from]!, streams[step.other]!];
    if (step.onRDD) streams.push(transform(ssc, step, stream, other, intervalMs));
    else if (step.window) streams.push(window(step, stream, intervalMs));
    else streams.push(apply(step, stream, other, intervalMs));
  }
  return streams.at(-1)!;
}

function transform(ssc: StreamingContext, step: Step, stream: Stream, other: Stream, intervalMs: number): Stream {
  const { op, n, initial = [] } = step;
  const ownSteps: Record<RDDOp, (rdd: RDD<Pair>, time: number) => RDD<Pair>> = {
    keys: (rdd) => rdd.keys().map((key) => [key, n]),
    values: (rdd) => rdd.values().map((value) => [value % n, value]),
    distinct: (rdd) => rdd.mapValues((value) => value % n).distinct(),
    sortBy: (rdd) =>
      rdd
        .sortBy(code, n % 2 === 0)
        .repartition(1)
        .mapPartitions(rank),
    parallelize: (rdd) => rdd.union(ssc.parallelize(initial)),
    time: (rdd, time) => rdd.mapValues((value) => value + time / intervalMs),
  };
  if (isOneOf(rddOps, op)) return stream.transform(ownSteps[op]);
  // The remaining steps use only methods that an RDD shares with a stream.
  const shared = (left: RDD<Pair>, right?: RDD<Pair>): RDD<Pair> =>
    apply(step, left as never, right as never, intervalMs) as never;
  return step.other < 0 ? stream.transform((rdd) => shared(rdd)) : stream.transformWith(other, shared);
}

function apply(step: Step, stream: Stream, other: Stream, intervalMs: number): Stream {
  const { n, timeout, initial = [] } = step;
  const spec = StateSpec.function(track).initialState(initial);
  if (timeout !== undefined) spec.timeout(timeout * intervalMs);
  const steps: Record<Exclude<Op, RDDOp | WindowOp>, () => Stream> = {
    map: () => stream.map((pair) => rekey(pair, n)),
    mapToPair: () => stream.mapToPair((pair) => rekey(pair, n)),
    flatMap: () => stream.flatMap(spread),
    filter: () => stream.filter(([, value]) => value % n !== 0),
    mapPartitions: () => stream.mapPartitions((pairs) => pairs.map((pair) => rekey(pair, n))),
    glom: () => stream.glom().flatMap((pairs) => pairs),
    repartition: () => stream.repartition(n - 1),
    cache: () => stream.cache(),
    count: () => keyed(stream.count()),
    countByValue: () => stream.keys().countByValue(),
    reduce: () => keyed(stream.values().reduce(add)),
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

function window(step: Step, stream: Stream, intervalMs: number): Stream {
  const shape = [step.window! * intervalMs, step.slide === undefined ? undefined : step.slide * intervalMs] as const;
  const steps: Record<WindowOp, () => Stream> = {
    window: () => stream.window(...shape),
    countByWindow: () => keyed(stream.countByWindow(...shape)),
    countByValueAndWindow: () => stream.keys().countByValueAndWindow(...shape),
    groupByKeyAndWindow: () => stream.groupByKeyAndWindow(...shape).mapValues(digest),
    reduceByWindow: () => keyed(stream.values().reduceByWindow(Math.max, ...shape)),
    "reduceByWindow+inverse": () => keyed(stream.values().reduceByWindow(add, ...shape, { inverse: subtract })),
    reduceByKeyAndWindow: () => stream.reduceByKeyAndWindow(add, ...shape),
    "reduceByKeyAndWindow+inverse": () => stream.reduceByKeyAndWindow(add, ...shape, { inverse: subtract }),
    "reduceByKeyAndWindow+inverse+filter": () =>
      stream
        .mapValues((value) => value + 1)
        .reduceByKeyAndWindow(add, ...shape, { inverse: subtract, filter: ([, sum]) => sum !== 0 }),
  };
  return steps[step.op as WindowOp]();
}

function keyed(numbers: DStream<number>): Stream {
  return numbers.map((number) => [0, number]);
}
