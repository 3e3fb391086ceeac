import { MillraceError } from "../errors.js";
import { describeOrigin } from "../user-code.js";
import type { Graph, Node } from "./graph.js";
import { fingerprint } from "./traversal.js";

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
