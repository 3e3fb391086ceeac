import { createHash } from "node:crypto";
import { MillraceError } from "../errors.js";
import { describeOrigin } from "../user-code.js";
import type { Graph } from "./graph.js";
import { isStateful, type Node } from "./node.js";

/** A short digest of each node's shape, then of the outputs, so that two processes can tell where they differ. */
export function fingerprint(graph: Graph, nodes: readonly Node[]): string[] {
  const ids = new Map(nodes.map((node, id) => [node, id]));
  const shapeOf = (node: Node): unknown[] => [
    [node, node.flow, node.stores ?? {}, node.time ?? {}].map(plainSettings),
    node.kind === "items" ? node.items.length : isStateful(node) ? node.stores.initialState.length : 0,
    node.parents.map((parent) => ids.get(parent)),
  ];
  return [
    ...nodes.map((node) => digest(shapeOf(node))),
    ...graph.outputs.map((output) => digest([plainSettings(output), ids.get(output.parent)])),
    digest([plainSettings(graph), graph.classes.map(({ name }) => name)]),
  ];
}

function plainSettings(part: object): unknown[] {
  return Object.values(part).filter((value) => typeof value !== "object" && typeof value !== "function");
}

function digest(shape: unknown): string {
  return createHash("sha256").update(JSON.stringify(shape)).digest("base64").slice(0, 8);
}

/** Throws unless another process, whose fingerprint is `theirs`, built the same graph as this one. */
export function checkAgreement(graph: Graph, nodes: readonly Node[], theirs: readonly string[]): void {
  const ours = fingerprint(graph, nodes);
  const first = ours.findIndex((digest, index) => digest !== theirs[index]);
  if (first < 0) return;
  const origin = [...nodes, ...graph.outputs][first];
  throw new MillraceError(
    "job",
    `The driver and an executor built different graphs${origin ? `, from ${describeOrigin(origin)} on` : ""}. ` +
      `Every process runs the job's definition, so which operators it declares must depend on its parameters alone, ` +
      `and not on the environment, the clock or chance.`,
  );
}
