import type { AssignsTime, WaitsForTime } from "../graph/description.js";
import type { Node } from "../graph/node.js";

/** A node that has a watermark. That is filed under the name of what the node stores. */
export type TimeNode<Role = AssignsTime | WaitsForTime> = Node & {
  readonly time: Role;
  readonly stores: { readonly name: string };
};

export function assignsTime(node: Node): node is TimeNode<AssignsTime> {
  return node.time?.kind === "assigns";
}

export function waitsForTime(node: Node): node is TimeNode<WaitsForTime> {
  return node.time?.kind === "waits";
}

export function hasWatermark(node: Node): node is TimeNode {
  return assignsTime(node) || (waitsForTime(node) && node.time.timedInputs.length > 0);
}

/** The nearest nodes whose watermarks hold for this node's records. There are none if those records have no times. */
export function watermarksOf(node: Node): TimeNode[] {
  if (node.time) return hasWatermark(node) ? [node] : [];
  const { flow } = node;
  if (flow.kind !== "parents" && !(flow.kind === "inline" && flow.keepsTimes)) return [];
  const ofParents = node.parents.map(watermarksOf);
  return ofParents.some((nodes) => nodes.length === 0) ? [] : [...new Set(ofParents.flat())];
}

export function isTimed(node: Node): boolean {
  return watermarksOf(node).length > 0;
}

/** The nodes whose watermarks an operator's own watermark follows. */
export function timeInputsOf(node: TimeNode): TimeNode[] {
  const inputs = node.time.kind === "waits" ? node.time.timedInputs : [];
  return [...new Set(inputs.flatMap((input) => watermarksOf(node.parents[input]!)))];
}

/** The `withEventTime` nodes from which a node's watermark comes in the end. */
export function timedStreamsOf(node: TimeNode): TimeNode<AssignsTime>[] {
  return assignsTime(node) ? [node] : [...new Set(timeInputsOf(node).flatMap(timedStreamsOf))];
}

/** The names of the sources that feed a node. */
export function sourcesOf(node: Node): string[] {
  return node.stores?.kind === "positions" ? [node.stores.name] : [...new Set(node.parents.flatMap(sourcesOf))];
}
