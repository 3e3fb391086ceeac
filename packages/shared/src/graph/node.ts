import type { IntervalJoinSettings, ProcessSettings, WindowSettings } from "../event-time/settings.js";
import type { Source } from "../source.js";
import type { Origin } from "../user-code.js";
import type { Description, PaneStorage, ShardStorage } from "./description.js";
import type { Combiner, Fold, MappingFunction, RecordFunction, UpdateFunction } from "./functions.js";

interface NodeBase extends Origin, Description {
  readonly parents: readonly Node[];
}

/**
 * The table of operators. Each line names a kind of node, and the settings that its declaration in `api` hands to its
 * work in `executor`. The public API builds all of its methods from these few kinds.
 */
interface Operators {
  /** `maxRate` is in records a second. */
  source: { readonly name: string; readonly source: Source<unknown>; readonly maxRate?: number };
  items: { readonly items: readonly unknown[] };
  map: { readonly fn: RecordFunction };
  flatMap: { readonly fn: RecordFunction };
  filter: { readonly fn: RecordFunction };
  /** `inOnePlace` is a cheaper node with the same records, for use when all of the input is one partition. */
  fold: { start(): Fold; readonly inOnePlace?: Node };
  union: {};
  /** Sends records to the partitions in turn, or to the partition that `route` returns. */
  repartition: { readonly route?: (record: unknown) => number };
  combine: Combiner;
  /** Emits `[key, groups]`, where each group holds the key's values from one parent. */
  group: {};
  updateState: { readonly stores: ShardStorage; readonly update: UpdateFunction; readonly skipIdle: boolean };
  mapWithState: { readonly stores: ShardStorage; readonly map: MappingFunction };
  /** `timeOf` returns a record's event time. */
  eventTime: { readonly timeOf: RecordFunction };
  timeWindow: WindowSettings;
  intervalJoin: IntervalJoinSettings;
  /** Its first parent gives the rows, and its second the events. */
  joinLatest: {};
  /** Its parent gives `[id, record]`. */
  dedupe: { readonly withinMs: number };
  process: ProcessSettings;
  /** Another output of its parent, such as `stateSnapshots`. */
  branch: {};
  panes: { readonly stores: PaneStorage };
  /** Reads some of the panes that its parent has stored. */
  slice: {};
  /** Reduces by key all of the pairs in its parent's window. */
  reduceWindow: Pick<Combiner, "mergeCombiners">;
  /** `expand` builds the nodes for one batch, on top of its parents. */
  transform: { expand(time: number): Node };
}

export type NodeKind = keyof Operators;

/** One operator in a job's graph: where it was declared, its inputs, its description, and the settings of its kind. */
export type Node = { [Kind in NodeKind]: NodeBase & { readonly kind: Kind } & Operators[Kind] }[NodeKind];

export type NodeOf<Kind extends NodeKind> = Node & { readonly kind: Kind };

export type StatefulNode = Node & { readonly stores: ShardStorage };

export function isStateful(node: Node): node is StatefulNode {
  return node.stores?.kind === "shards";
}

/** What the nodes store in shards. */
export function shardStorages(nodes: readonly Node[]): ShardStorage[] {
  return nodes.flatMap(({ stores }) => (stores?.kind === "shards" ? [stores] : []));
}

/** What the nodes store for windows. */
export function paneStorages(nodes: readonly Node[]): PaneStorage[] {
  return nodes.flatMap(({ stores }) => (stores?.kind === "panes" ? [stores] : []));
}

/** What people call a node, such as `flatMap` or `counts (updateStateByKey)`. */
export function labelOf(node: Node): string {
  if (!isStateful(node)) return node.label;
  const { name } = node.stores;
  return name.startsWith(node.label) ? name : `${name} (${node.label})`;
}
