// What the operators that wait for event time are told by their declarations.

export type CalendarUnit = "hour" | "day" | "week" | "month";

/** Tumbling windows are sliding ones whose slide is their size. */
export type WindowGeometry =
  | { readonly kind: "sliding"; readonly sizeMs: number; readonly slideMs: number; readonly offsetMs: number }
  | { readonly kind: "calendar"; readonly unit: CalendarUnit; readonly timeZone: string }
  | { readonly kind: "session"; readonly gapMs: number };

/** How a window's values become its result. */
export interface Aggregation {
  /** Without it, the first value is the accumulator. */
  readonly create?: () => unknown;
  readonly add: (accumulator: unknown, value: unknown) => unknown;
  readonly merge: (left: unknown, right: unknown) => unknown;
  readonly result?: (accumulator: unknown) => unknown;
  /** The result is the values themselves, in time order. */
  readonly collects?: boolean;
}

export interface WindowSettings extends Aggregation {
  readonly geometry: WindowGeometry;
  readonly latenessMs: number;
  readonly emitsUpdates: boolean;
}

/** A right record matches a left one if its time is from `fromMs` to `toMs` later. */
export interface IntervalJoinSettings {
  readonly fromMs: number;
  readonly toMs: number;
  /** Whether a record of that side is emitted alone if it finds no match. */
  readonly keepsLeft: boolean;
  readonly keepsRight: boolean;
}

export type SlotKind = "value" | "list" | "map";

export interface ProcessSettings {
  readonly slots: Readonly<Record<string, SlotKind>>;
  readonly ordered: boolean;
  readonly onRecord: (key: unknown, value: unknown, context: ProcessContext<unknown>) => unknown;
  readonly onTimer: ((key: unknown, context: ProcessContext<unknown>) => unknown) | undefined;
}

/** What the functions of `process` get for one key, during one call. Do not keep it beyond that call. */
export interface ProcessContext<Slots> {
  readonly state: Slots;
  /** The time of the record or of the timer, in epoch milliseconds. Without event time, a record has the batch time. */
  readonly time: number;
  /** `-Infinity` until the stream has had a record. Without event time, it is the batch time. */
  readonly watermark: number;
  /** Has `onTimer` called for this key once the watermark has passed `time`. Setting the same time again does nothing. */
  readonly setTimer: (time: number | Date) => void;
  readonly clearTimer: (time: number | Date) => void;
}

/** One value for each key. An object that is changed in place is saved as changed. */
export interface ValueState<T> {
  get(): T | undefined;
  set(value: T): void;
  clear(): void;
}

/** A list for each key. An append costs that one item, however long the list is. */
export interface ListState<T> extends Iterable<T> {
  readonly length: number;
  append(item: T): void;
  clear(): void;
}

/** A map for each key, in the order of insertion. Its keys are compared by value, as a stream's keys are. */
export interface MapState<K, V> extends Iterable<[K, V]> {
  readonly size: number;
  get(key: K): V | undefined;
  set(key: K, value: V): void;
  has(key: K): boolean;
  /** Returns whether the key was there. */
  delete(key: K): boolean;
  clear(): void;
}
