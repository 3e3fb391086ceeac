import { createHash } from "node:crypto";
import type { Graph, Node, NodeOf, StatefulNode } from "./graph.js";

/** The nodes that feed an output, each after its parents. Transforms are left as they are. */
export function staticNodes(graph: Graph): Node[] {
  return collect(graph, (node) => node.parents);
}

/** One batch's nodes. A node's id is its index here, and is the same in every process. */
export interface BatchNodes {
  readonly nodes: readonly Node[];
  readonly expansions: ReadonlyMap<Node, Node>;
}

/** Expands the transforms that run in this batch, which `transforms` gives by their index in `staticNodes`. */
export function batchNodes(graph: Graph, time: number, transforms: readonly number[]): BatchNodes {
  const fixed = staticNodes(graph);
  const expansions = new Map<Node, Node>(
    transforms.map((index) => [fixed[index]!, (fixed[index] as NodeOf<"transform">).expand(time)]),
  );
  const nodes = collect(graph, (node) => {
    const expansion = expansions.get(node);
    return expansion ? [...node.parents, expansion] : node.parents;
  });
  return { nodes, expansions };
}

function collect(graph: Graph, inputsOf: (node: Node) => readonly Node[]): Node[] {
  const ordered = new Set<Node>();
  const visit = (node: Node): void => {
    if (ordered.has(node)) return;
    inputsOf(node).forEach(visit);
    ordered.add(node);
  };
  for (const output of graph.outputs) visit(output.parent);
  return [...ordered];
}

/** A short digest of each node's shape, then of the outputs, so that two processes can tell where they differ. */
export function fingerprint(graph: Graph, nodes: readonly Node[]): string[] {
  const ids = new Map(nodes.map((node, id) => [node, id]));
  const settings = (part: object): unknown[] =>
    Object.values(part).filter((value) => typeof value !== "object" && typeof value !== "function");
  const sizeOf = (node: Node): number =>
    node.kind === "items" ? node.items.length : isStateful(node) ? node.initialState.length : 0;
  return [
    ...nodes.map((node) => digest([settings(node), sizeOf(node), node.parents.map((parent) => ids.get(parent))])),
    ...graph.outputs.map((output) => digest([settings(output), ids.get(output.parent)])),
    digest([settings(graph), graph.classes.map(({ name }) => name)]),
  ];
}

function digest(shape: unknown): string {
  return createHash("sha256").update(JSON.stringify(shape)).digest("base64").slice(0, 8);
}

export function isStateful(node: Node): node is StatefulNode {
  return node.kind === "updateState" || node.kind === "mapWithState";
}

/** What people call a node, such as `flatMap` or `counts (updateStateByKey)`. */
export function labelOf(node: Node): string {
  if (!isStateful(node)) return node.label;
  return node.name.startsWith(node.label) ? node.name : `${node.name} (${node.label})`;
}
