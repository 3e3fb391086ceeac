// The functions that nodes carry. Most of them wrap a function that the user wrote.

export type RecordFunction = (record: unknown) => unknown;

/** Is given all records of one partition, one at a time, and then returns the records that replace them. */
export interface Fold {
  add(record: unknown): void;
  finish(context: FoldContext): Iterable<unknown> | AsyncIterable<unknown> | Promise<Iterable<unknown>>;
  /** For a fold that keeps times, and so gives one result for each record: whether the record at this index has none. */
  dropped?(index: number): boolean;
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
