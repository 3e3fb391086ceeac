import type { Sink } from "../sink.js";
import type { Source } from "../source.js";
import type { Origin } from "../user-code.js";
import type { RegisteredClass } from "./registered-class.js";

/** What evaluating a job gives. Every process builds its own, functions and all, and they must agree in shape. */
export interface Graph {
  readonly name: string;
  readonly batchIntervalMs: number;
  /** Unset leaves the choice to the checkpoint, or to the default. */
  readonly partitions: number | undefined;
  readonly onRecordError: "fail" | "skip";
  /** In the order declared, which is the order in which they run. */
  readonly outputs: readonly Output[];
  readonly variables: readonly VariableCell[];
  readonly classes: readonly RegisteredClass[];
}

/** The few kinds of operator that the engine knows. The API builds all of its operations from these. */
export type Node = Origin & { readonly parents: readonly Node[] } & Operator;

export type Operator =
  /** `maxRate` is in records a second. */
  | { readonly kind: "source"; readonly name: string; readonly source: Source<unknown>; readonly maxRate?: number }
  | { readonly kind: "items"; readonly items: readonly unknown[] }
  /** `keepsKeys` promises that a pair stays in its partition, which spares the next keyed operator a shuffle. */
  | { readonly kind: "map" | "flatMap" | "filter"; readonly fn: RecordFunction; readonly keepsKeys: boolean }
  /** `inOnePlace` gives the same records more cheaply, where all of the input is one partition. */
  | { readonly kind: "fold"; start(): Fold; readonly inOnePlace?: Node }
  /** The parents' partitions, one after another. */
  | { readonly kind: "union" }
  /** Deals records out in turn, or where `route` says. With one partition it gathers them, in source order. */
  | { readonly kind: "repartition"; readonly partitions: number; readonly route?: (record: unknown) => number }
  | ({ readonly kind: "combine" } & Combiner)
  /** Gives `[key, groups]`, with the values from each parent as one group. */
  | { readonly kind: "group" }
  | ({ readonly kind: "updateState"; readonly update: UpdateFunction; readonly skipIdle: boolean } & Stateful)
  | ({ readonly kind: "mapWithState"; readonly map: MappingFunction } & Stateful)
  /** Views of the stateful parent. */
  | { readonly kind: "snapshots" | "changes" }
  | ({ readonly kind: "panes" } & Window)
  /** Reads its parent, a `panes`: the whole window, or what entered or left it since it last emitted. */
  | { readonly kind: "slice"; readonly range: "window" | "arriving" | "departing" }
  /** Builds this batch's operators on top of its parents. */
  | { readonly kind: "transform"; expand(time: number): Node };

export type NodeOf<Kind extends Operator["kind"]> = Node & { readonly kind: Kind };
export type StatefulNode = NodeOf<"updateState" | "mapWithState">;

export type RecordFunction = (record: unknown) => unknown;

/** Takes in one partition, then gives the records that replace it. */
export interface Fold {
  add(record: unknown): void;
  finish(context: FoldContext): Iterable<unknown> | AsyncIterable<unknown> | Promise<Iterable<unknown>>;
}

export interface FoldContext {
  readonly partition: number;
  /** Reports a record on which a function threw. Throws, unless the job skips such records. */
  recordFailed(record: unknown, thrown: unknown): void;
  /** Shows that the fold is making progress. Rejects if its result is no longer wanted. */
  pause(): Promise<void>;
}

export interface Combiner {
  readonly create: (value: unknown) => unknown;
  readonly mergeValue: (combined: unknown, value: unknown) => unknown;
  readonly mergeCombiners: (left: unknown, right: unknown) => unknown;
}

export interface Stateful {
  /** What the state is filed under. */
  readonly name: string;
  readonly slideMs: number;
  readonly initialState: readonly (readonly [unknown, unknown])[];
  /** How long a key may go without a record. */
  readonly timeoutMs: number | undefined;
}

/** Stores each batch of a stream for as long as a window needs it. */
export interface Window {
  /** What the batches are filed under. */
  readonly name: string;
  readonly parentSlideMs: number;
  readonly windowMs: number;
  readonly slideMs: number;
  /** A batch is read once more as it leaves the window. */
  readonly incremental: boolean;
}

export type UpdateFunction = (
  values: unknown[],
  state: unknown,
  context: { readonly key: unknown; readonly time: number },
) => unknown;

export type MappingFunction = (key: unknown, value: unknown, state: State<unknown>) => unknown;

/** One key's state, during one call of a `mapWithState` function. Do not keep it beyond that call. */
export interface State<S> {
  /** The batch time, in epoch milliseconds. */
  readonly time: number;
  exists(): boolean;
  /** Throws if there is no state. An object that is changed in place is saved as changed. */
  get(): S;
  getOption(): S | undefined;
  /** Throws after `remove()` in the same call, and while timing out. */
  update(state: S): void;
  /** Throws after `remove()` in the same call, and while timing out. */
  remove(): void;
  /** True in the last call for a key that was idle for too long. The key is deleted after that call. */
  isTimingOut(): boolean;
  /** Sets how long this key may be idle, in place of the operator's `timeout`, until its state is removed. */
  setTimeout(timeoutMs: number): void;
}

export interface BatchInfo {
  /** The batch time, in epoch milliseconds. */
  readonly time: number;
  /** Counts from 1 over the job's whole life. A batch that runs again keeps its id. */
  readonly id: number;
}

export interface PartitionInfo extends BatchInfo {
  readonly partition: number;
}

export type Output = Origin & { readonly parent: Node; readonly slideMs: number } & OutputAction;

export type OutputAction =
  | { readonly kind: "print"; readonly count: number }
  | { readonly kind: "driver"; run(batch: BatchInfo, evaluate: Evaluate): unknown }
  | { readonly kind: "partitions"; run(records: unknown[], partition: PartitionInfo): unknown }
  | { readonly kind: "sink"; readonly name: string; readonly sink: Sink<unknown> };

/** Gives the records of an output's parent, or of operators built on it, but only while the output runs. */
export type Evaluate = (node: Node) => Dataset | undefined;

export interface Dataset {
  /** Set when it is known without reading the records. */
  readonly count: number | undefined;
  /** The records in order, a bounded number at a time. `wanted` tells that the reader stops after so many. */
  chunks(wanted?: number): AsyncIterable<unknown[]>;
}

/** Behind an `ssc.variable`. The driver fills it, and opens it while its value is that of the current batch. */
export interface VariableCell extends Origin {
  readonly name: string;
  readonly initial: unknown;
  value: unknown;
  open: boolean;
}
