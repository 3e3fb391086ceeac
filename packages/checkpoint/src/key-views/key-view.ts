type At<Value> = [time: number, value: Value];

/**
 * All that a window, a join, `dedupe` or `process` holds for one key, as one value. `state get` and `state export` show
 * it, and `state import` takes it, so the names never change. Parts that are empty are left out. Times are in milliseconds.
 */
export interface KeyView {
  /** The slots of `process`: a list as an array, and a map as a `Map`. */
  state?: Record<string, unknown>;
  timers?: number[];
  /** Records that wait for the watermark. */
  waiting?: At<unknown>[];
  /** The totals of windows, each from its time up to the next start or end of a window. */
  slices?: At<unknown>[];
  sessions?: [start: number, end: number, total: unknown][];
  /** The values of windows that collect them. */
  values?: At<unknown>[];
  /** The records that an interval join keeps. */
  left?: [time: number, matched: boolean, value: unknown][];
  right?: [time: number, matched: boolean, value: unknown][];
  /** The rows of `joinLatest`. */
  rows?: At<unknown>[];
  /** For `dedupe`: until when the id is remembered. */
  seenUntil?: number;
  /** When the operator next emits something of this key's, and when it forgets something. */
  closes?: number[];
  expires?: number[];
}
