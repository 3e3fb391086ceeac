import type { MappingFunction, Node, Origin, ShardStorage, UpdateFunction } from "@millrace/shared";

/** The part of a description that every stateful operator has. `StreamParts.stateful` makes it. */
export interface KeptState {
  readonly stores: ShardStorage;
  readonly runsEveryMs: number;
}

export function updateState(
  origin: Origin,
  parent: Node,
  state: KeptState,
  update: UpdateFunction,
  skipIdle: boolean,
): Node {
  const flow = { kind: "by-key", emits: "snapshots", keepsKeys: true } as const;
  return { ...origin, kind: "updateState", parents: [parent], flow, ...state, update, skipIdle };
}

export function mapWithState(origin: Origin, parent: Node, state: KeptState, map: MappingFunction): Node {
  const flow = { kind: "by-key", emits: "records", keepsKeys: false } as const;
  return { ...origin, kind: "mapWithState", parents: [parent], flow, ...state, map };
}
