import { definitionError, type Node, type Origin } from "@millrace/shared";
import { checkOptions, checkSyncFunction } from "../arguments.js";
import type { StreamParts } from "../stream-parts.js";
import { checkSpan } from "./spans.js";

export interface EventTimeOptions {
  /** How many milliseconds out of order records may come without being late. Results wait that much longer. The default is 0. */
  readonly maxDelay?: number;
  /** After this long with no record and no backlog, the watermark moves on with the clock. Without it, it stays. */
  readonly idleAfter?: number;
  /** A record that is further ahead of the batch time is kept, but does not move the watermark. The default is an hour. */
  readonly maxAhead?: number;
  /** What the watermark is filed under, and called in `status`. */
  readonly name?: string;
}

export function withEventTime(parts: StreamParts, origin: Origin, fn: unknown, options: EventTimeOptions): Node {
  checkOptions(origin, options, ["maxDelay", "idleAfter", "maxAhead", "name"]);
  const { maxDelay = 0, idleAfter, maxAhead = parts.builder.defaultMaxAheadMs } = options;
  checkStraightFromSources(origin, parts.node);
  return {
    ...origin,
    kind: "eventTime",
    parents: [parts.node],
    flow: { kind: "inline", keepsKeys: true },
    stores: { kind: "watermark", name: parts.builder.name("operator", origin, options.name) },
    time: {
      kind: "assigns",
      maxDelayMs: checkSpan(origin, "maxDelay", maxDelay, 0),
      idleAfterMs: idleAfter === undefined ? undefined : checkSpan(origin, "idleAfter", idleAfter, 1),
      maxAheadMs: maxAhead === Infinity ? maxAhead : checkSpan(origin, "maxAhead", maxAhead, 0),
    },
    timeOf: checkSyncFunction(origin, fn),
  };
}

/** After a shuffle, nobody knows which file or partition a record came from, and so which of them are behind. */
function checkStraightFromSources(origin: Origin, node: Node): void {
  if (node.stores?.kind === "positions") return;
  if (node.flow.kind !== "inline" && node.flow.kind !== "parents") {
    throw definitionError(
      origin,
      `it comes after ${node.label}, which regroups the records, so the watermark could not follow the input. ` +
        `Call withEventTime earlier: only steps such as map, filter and union may lie between it and the source.`,
    );
  }
  for (const parent of node.parents) checkStraightFromSources(origin, parent);
}
