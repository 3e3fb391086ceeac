import { definitionError, isTimed, preview, type Node, type Origin } from "@millrace/shared";
import { checkOptions } from "../arguments.js";
import type { StreamParts } from "../stream-parts.js";
import { checkSpan } from "./spans.js";
import { checkTimed, describeWaiting, kindOfTime } from "./waiting-node.js";

export type JoinType = "inner" | "left" | "right" | "full";

export interface IntervalJoinOptions<Type extends JoinType = JoinType> {
  /** The other stream's record matches if its time is from `from` to `to` milliseconds later. Either may be negative. */
  readonly from: number;
  readonly to: number;
  /** Which side's records are also emitted, with `undefined`, if they find no match. The default is `"inner"`: neither's. */
  readonly type?: Type;
  readonly name?: string;
}

export function intervalJoin(parts: StreamParts, origin: Origin, other: unknown, options: IntervalJoinOptions): Node {
  const parents = [parts.node, parts.partner(origin, other)] as const;
  checkTimed(origin, parents[0]);
  checkTimed(origin, parents[1], "the other stream");
  checkOptions(origin, options, ["from", "to", "type", "name"]);
  const { type = "inner", name } = options;
  const [fromMs, toMs] = [checkSpan(origin, "from", options.from), checkSpan(origin, "to", options.to)];
  if (fromMs > toMs)
    throw definitionError(origin, `from is ${fromMs} and to is ${toMs}, so nothing could match. Swap them.`);
  if (!["inner", "left", "right", "full"].includes(type))
    throw definitionError(origin, `type is "inner", "left", "right" or "full", but got ${preview(type)}.`);
  const [keepsLeft, keepsRight] = [type === "left" || type === "full", type === "right" || type === "full"];
  // An unmatched record is emitted, with its own time, only when the watermark has passed all that could match it.
  const holdsBackMs = Math.max(0, keepsLeft ? toMs : 0, keepsRight ? -fromMs : 0);
  const layout = `intervalJoin(${fromMs}, ${toMs}, ${type})`;
  return {
    ...origin,
    kind: "intervalJoin",
    parents,
    ...describeWaiting(parts, origin, { name, layout, timedInputs: [0, 1], holdsBackMs, keepsKeys: true }),
    ...{ fromMs, toMs, keepsLeft, keepsRight },
  };
}

export function joinLatest(
  parts: StreamParts,
  origin: Origin,
  table: unknown,
  options: { readonly name?: string },
): Node {
  const [rows, events] = [parts.partner(origin, table), parts.node];
  checkOptions(origin, options, ["name"]);
  const bothTimed = isTimed(rows) && isTimed(events);
  return {
    ...origin,
    kind: "joinLatest",
    parents: [rows, events],
    ...describeWaiting(parts, origin, {
      name: options.name,
      layout: `joinLatest ${kindOfTime(bothTimed)}`,
      timedInputs: bothTimed ? [0, 1] : isTimed(events) ? [1] : [],
      holdsBackMs: 0,
      keepsKeys: true,
    }),
  };
}
