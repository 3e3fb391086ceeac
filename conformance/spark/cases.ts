import type { Key } from "../keys.js";

/** Every stream of a case holds keys with small whole numbers, so that any step can follow any other. */
export type Keyed = [key: Key, value: number];
/** A record as inputs and answers give it. An answer writes it as 10 × value + place, as in `3:12,40` for batch 3. */
export type Pair = [placeOfKey: number, value: number];

/** Steps that streams and RDDs both have. */
export const recordOps = [
  ...["map", "mapToPair", "flatMap", "filter", "mapPartitions", "glom", "repartition"],
  ...["mapValues", "flatMapValues", "reduceByKey", "groupByKey", "combineByKey"],
] as const;
export const binaryOps = ["union", "cogroup", "join", "leftOuterJoin", "rightOuterJoin", "fullOuterJoin"] as const;
export const rddOps = ["keys", "values", "distinct", "sortBy", "parallelize", "time"] as const;
export const streamOps = ["cache", "count", "countByValue", "reduce", "orderValues"] as const;
export const stateOps = ["updateStateByKey", "mapWithState", "stateSnapshots"] as const;
export const plainWindowOps = ["window", "groupByKeyAndWindow", "reduceByWindow", "reduceByKeyAndWindow"] as const;
export const inverseWindowOps = [
  ...["countByWindow", "countByValueAndWindow", "reduceByWindow+inverse"],
  ...["reduceByKeyAndWindow+inverse", "reduceByKeyAndWindow+inverse+filter"],
] as const;
export const outputs = ["collect", "foreachPartition", "print", "actions"] as const;

export type SharedOp = (typeof recordOps | typeof binaryOps)[number];
export type RDDOp = (typeof rddOps)[number];
export type WindowOp = (typeof plainWindowOps | typeof inverseWindowOps)[number];
export type Op = SharedOp | RDDOp | WindowOp | (typeof streamOps | typeof stateOps)[number];

/** Makes one more stream. Streams are numbered from the inputs on, and durations count batches. */
export interface Step {
  readonly op: Op;
  readonly from: number;
  /** The second stream, or -1. */
  readonly other: number;
  /** Varies the step's function. */
  readonly n: number;
  /** The step runs inside `transform` or `transformWith`. */
  readonly onRDD?: boolean;
  readonly window?: number;
  readonly slide?: number;
  readonly timeout?: number;
  /** Leaves Spark at its default, which looks for timeouts in every tenth batch. */
  readonly lazyTimeouts?: boolean;
  readonly initial?: readonly Pair[];
}

export interface Case {
  readonly name: string;
  readonly batches: number;
  readonly inputs: readonly (readonly (readonly Pair[])[])[];
  readonly steps: readonly Step[];
  /** How the last stream is read. */
  readonly output: (typeof outputs)[number];
  /** The default is the numbers from 0 on. */
  readonly keys?: readonly Key[];
}

export function isOneOf<T extends Op>(ops: readonly T[], op: Op): op is T {
  return (ops as readonly Op[]).includes(op);
}

/** Cases in which Millrace differs from Spark on purpose. */
export const differingCases = {
  timeouts: {
    name: "timeouts",
    batches: 11,
    inputs: [[[[1, 2]]]],
    steps: [{ op: "mapWithState", from: 0, other: -1, n: 2, timeout: 3, lazyTimeouts: true, initial: [] }],
    output: "collect",
  },
  inverseWithGaps: {
    name: "inverseWithGaps",
    batches: 6,
    inputs: [[[[0, 1]], [[0, 2]], [[0, 4]], [[0, 8]], [[0, 16]], [[0, 32]]]],
    steps: [{ op: "reduceByKeyAndWindow+inverse", from: 0, other: -1, n: 2, window: 1, slide: 2 }],
    output: "collect",
  },
} satisfies Record<string, Case>;
