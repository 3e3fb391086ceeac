import { isTimed, promiseReturned, type Node, type Origin } from "@millrace/shared";
import { checkOptions, checkSyncFunction } from "../arguments.js";
import { perRecord } from "../operators/records.js";
import type { StreamParts } from "../stream-parts.js";
import { checkSpan } from "./spans.js";
import { describeWaiting, kindOfTime } from "./waiting-node.js";

export interface DedupeOptions {
  /** For how many milliseconds after its first record an id is remembered. */
  readonly within: number;
  readonly name?: string;
}

export function dedupe(parts: StreamParts, origin: Origin, fn: unknown, options: DedupeOptions): Node {
  checkOptions(origin, options ?? {}, ["within", "name"]);
  const withinMs = checkSpan(origin, "within", options?.within, 1);
  const idOf = checkSyncFunction(origin, fn);
  const withId = (record: unknown): [id: unknown, record: unknown] => {
    const id = idOf(record);
    if (id instanceof Promise) throw promiseReturned(id);
    if (id === undefined)
      throw new TypeError("The function returned undefined as the record's id. Filter such records out first.");
    return [id, record];
  };
  const timed = isTimed(parts.node);
  return {
    ...origin,
    kind: "dedupe",
    parents: [perRecord("map", origin, parts.node, withId)],
    ...describeWaiting(parts, origin, {
      name: options.name,
      layout: `dedupe ${kindOfTime(timed)}`,
      timedInputs: timed ? [0] : [],
      holdsBackMs: 0,
      keepsKeys: false,
    }),
    withinMs,
  };
}
