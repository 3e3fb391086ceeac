import { definitionError, preview, type Aggregation, type Node, type Origin } from "@millrace/shared";
import { checkOptions, checkSyncFunction, originOf } from "../arguments.js";
import { refuseExtraArguments } from "../extra-arguments.js";
import { add } from "../operators/pairs.js";
import type { StreamParts } from "../stream-parts.js";
import { checkSpan } from "./spans.js";
import { checkTimed, describeWaiting } from "./waiting-node.js";
import { describeGeometry, geometryOf } from "./window-specs.js";

export interface WindowOptions<Emit extends "final" | "updates" = "final" | "updates"> {
  /** What the open windows are filed under. Name them, and they survive any change to the rest of the job. */
  readonly name?: string;
  /** For this many milliseconds after a window has closed, a record is still added, and the window is emitted again. */
  readonly allowedLateness?: number;
  /** With `"updates"`, an open window is also emitted in every batch that changes it. */
  readonly emit?: Emit;
}

/** How `aggregate` turns a window's values into its result. `add` and `merge` may change their first argument. */
export interface Aggregate<V, Total, Result> {
  /** Makes an empty total. */
  readonly create: () => Total;
  readonly add: (total: NoInfer<Total>, value: V) => NoInfer<Total>;
  readonly merge: (a: NoInfer<Total>, b: NoInfer<Total>) => NoInfer<Total>;
  /** Without it, the result is the total. */
  readonly result?: (total: NoInfer<Total>) => Result;
}

const COUNTING: Aggregation = { create: () => 0, add: (count) => (count as number) + 1, merge: add };

/** The methods that follow `windowBy`. `toStream` wraps the node that one of them makes. */
export function windowBy(
  parts: StreamParts,
  origin: Origin,
  spec: unknown,
  options: WindowOptions,
  toStream: (node: Node) => object,
): object {
  checkTimed(origin, parts.node);
  checkOptions(origin, options, ["name", "allowedLateness", "emit"]);
  const geometry = geometryOf(origin, spec);
  const { name, allowedLateness = 0, emit = "final" } = options;
  const latenessMs = checkSpan(origin, "allowedLateness", allowedLateness, 0);
  if (emit !== "final" && emit !== "updates")
    throw definitionError(origin, `emit is "final" or "updates", but got ${preview(emit)}.`);
  const isSession = geometry.kind === "session";
  if (isSession && emit === "updates") {
    const why = "an open session can still grow or merge, so an update could not say which session it replaces";
    throw definitionError(origin, `emit: "updates" does not work with sessions: ${why}. Leave emit out.`);
  }

  const declare = (method: string, aggregation: Aggregation): object => {
    const layout = `${describeGeometry(geometry)}.${method}${latenessMs > 0 ? ` with allowedLateness ${latenessMs}` : ""}`;
    // A result has the time `end - 1`, and a session is emitted only once the watermark is past its end.
    const holdsBackMs = latenessMs + Number(isSession);
    return toStream({
      ...origin,
      kind: "timeWindow",
      parents: [parts.node],
      ...describeWaiting(parts, origin, { name, layout, timedInputs: [0], holdsBackMs, keepsKeys: true }),
      ...{ geometry, latenessMs, emitsUpdates: emit === "updates", ...aggregation },
    });
  };
  const methods = {
    reduce(fn: unknown) {
      const reduce = checkSyncFunction(originOf("reduce"), fn);
      return declare("reduce", { add: reduce, merge: reduce });
    },
    aggregate: (aggregate: unknown) => declare("aggregate", checkAggregate(originOf("aggregate"), aggregate)),
    count: () => declare("count", COUNTING),
    collect: () => declare("collect", { ...COUNTING, collects: true }),
  };
  return refuseExtraArguments(methods, { reduce: 1, aggregate: 1, count: 0, collect: 0 });
}

function checkAggregate(origin: Origin, aggregate: unknown): Aggregation {
  checkOptions(origin, aggregate, ["create", "add", "merge", "result"]);
  const given = aggregate as Partial<Aggregation>;
  const missing = (["create", "add", "merge"] as const).find((name) => given[name] === undefined);
  if (missing) throw definitionError(origin, `it needs the functions create, add and merge, but has no ${missing}.`);
  return {
    create: checkSyncFunction(origin, given.create),
    add: checkSyncFunction(origin, given.add),
    merge: checkSyncFunction(origin, given.merge),
    result: given.result === undefined ? undefined : checkSyncFunction(origin, given.result),
  };
}
