import { definitionError, type Node, type Origin } from "@millrace/shared";
import { checkDuration, type Untyped } from "../arguments.js";
import type { Pair } from "../types.js";
import { cogroup, reduceByKey } from "./pairs.js";
import { reduceWindow, slice, storePanes, type WindowShape } from "./panes.js";
import { perRecord } from "./records.js";
import { updateState } from "./state.js";

export function checkMultiple(origin: Origin, what: string, value: unknown, parentSlideMs: number): number {
  const durationMs = checkDuration(origin, what, value);
  if (durationMs % parentSlideMs === 0) return durationMs;
  throw definitionError(
    origin,
    `${what} is ${durationMs} ms, but the stream has a batch every ${parentSlideMs} ms. Make it a multiple of that.`,
  );
}

export function window(origin: Origin, parent: Node, shape: WindowShape): Node {
  return slice(origin, storePanes(origin, parent, shape, false), "window");
}

export interface WindowReducer {
  readonly reduce: Untyped;
  readonly inverse: Untyped | undefined;
  readonly filter: Untyped | undefined;
}

/** Each batch is reduced first, so the window stores one partial result for each key and batch, not the records. */
export function reduceByKeyAndWindow(origin: Origin, parent: Node, shape: WindowShape, reducer: WindowReducer): Node {
  const { reduce, inverse, filter } = reducer;
  const partials = reduceByKey(origin, parent, reduce);
  // Windows with gaps between them share nothing, so there is nothing to carry from one to the next.
  if (inverse && shape.slideMs <= shape.windowMs)
    return carryOver(origin, partials, shape, { reduce, inverse, filter });
  const reduced = reduceWindow(origin, storePanes(origin, partials, shape, false), reduce);
  return filter ? perRecord("filter", origin, reduced, filter) : reduced;
}

function carryOver(
  origin: Origin,
  partials: Node,
  shape: WindowShape,
  { reduce, inverse, filter }: WindowReducer & { readonly inverse: Untyped },
): Node {
  // A generated name also holds the length, so that an unnamed window of another length is not taken for this one.
  const name = shape.named ? shape.name : `${shape.name}-${shape.windowMs}ms`;
  const panes = storePanes(origin, partials, { ...shape, name }, true);
  const movements = cogroup(origin, [slice(origin, panes, "departing"), slice(origin, panes, "arriving")]);
  const total = (values: unknown[]): unknown => values.reduce((a, b) => reduce(a, b));

  const update = ([groups]: unknown[], carried: unknown, context: { readonly key: unknown }): unknown => {
    const [departing, arriving] = groups as Pair<unknown[], unknown[]>;
    if (carried === undefined && arriving.length === 0) {
      throw new Error(
        "The filter dropped this key while it had values in the window. Drop only keys that are at zero.",
      );
    }
    let value = carried !== undefined && departing.length > 0 ? inverse(carried, total(departing)) : carried;
    if (arriving.length > 0) value = value === undefined ? total(arriving) : reduce(value, total(arriving));
    return !filter || filter([context.key, value]) ? value : undefined;
  };
  const stores = { kind: "shards", name, initialState: [], timeoutMs: undefined } as const;
  return updateState(origin, movements, { stores, runsEveryMs: shape.slideMs }, update, true);
}
