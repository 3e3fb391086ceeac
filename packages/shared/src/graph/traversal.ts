import type { Graph } from "./graph.js";
import type { Node, NodeOf } from "./node.js";

/** The nodes that feed an output, each after its parents. The nodes that a transform builds for a batch are not among them. */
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
