import {
  definitionError,
  isTimed,
  type Description,
  type Layout,
  type Node,
  type Origin,
  type ShardStorage,
} from "@millrace/shared";
import type { StreamParts } from "../stream-parts.js";

interface Waiting {
  readonly name: string | undefined;
  /** What gives the stored entries their meaning. Stored layouts are compared with it, so its wording never changes. */
  readonly layout: string;
  readonly slots?: Layout["slots"];
  readonly versioning?: Pick<ShardStorage, "version" | "migrateShard">;
  readonly timedInputs: readonly number[];
  readonly holdsBackMs: number;
  readonly keepsKeys: boolean;
}

/** The description of a node that keeps entries for each key, and acts on them as time passes. */
export function describeWaiting(parts: StreamParts, origin: Origin, waiting: Waiting): Description {
  const { layout: text, slots, versioning, timedInputs, holdsBackMs, keepsKeys } = waiting;
  const name = parts.builder.name("operator", origin, waiting.name);
  return {
    flow: { kind: "by-key", emits: "records", keepsKeys },
    stores: { kind: "shards", name, initialState: [], timeoutMs: undefined, layout: { text, slots }, ...versioning },
    runsEveryMs: parts.slideMs,
    time: { kind: "waits", timedInputs, holdsBackMs },
  };
}

/** Types catch this in TypeScript, but not in JavaScript. */
export function checkTimed(origin: Origin, node: Node, which = "the stream"): void {
  if (isTimed(node)) return;
  throw definitionError(
    origin,
    `${which} has no event time. Call withEventTime on it first. Only steps such as map, filter and union keep that time.`,
  );
}

/** For a layout: entries that are filed by one kind of time mean nothing by the other. */
export function kindOfTime(timed: boolean): string {
  return timed ? "by event time" : "by batch time";
}
