import { stateVersionOf } from "@millrace/checkpoint";
import {
  MillraceError,
  shardStorages,
  staticNodes,
  type Graph,
  type Layout,
  type ShardStorage,
} from "@millrace/shared";
import { idOf, storedParts, type Moves, type Stored } from "./parts.js";

/**
 * Throws if an operator would read entries that were stored with another meaning.
 * Gives the stored layout of each operator that has data, by its new name.
 */
export function checkLayouts(graph: Graph, stored: Stored, moves: Moves): Map<string, Layout | undefined> {
  const layouts = new Map<string, Layout | undefined>();
  for (const part of storedParts(stored)) {
    const name = moves.has(idOf(part)) ? moves.get(idOf(part)) : part.name;
    const code = shardStorages(staticNodes(graph)).find((storage) => storage.name === name);
    if (!code || part.holds === "nothing" || (part.kind !== "state" && part.kind !== "inverse window")) continue;
    const problem = misfitOf(part.layout, code, stateVersionOf(stored.fields, part.name));
    if (problem)
      throw new MillraceError("refused", `The state ${JSON.stringify(part.name)} of job "${graph.name}" ${problem}`);
    layouts.set(code.name, part.layout);
  }
  return layouts;
}

function misfitOf(stored: Layout | undefined, code: ShardStorage, storedVersion: number): string | undefined {
  if (stored?.text !== code.layout?.text) {
    const [from, to] = [stored, code.layout].map((layout) => layout?.text ?? "one value for each key");
    return `changed from ${from} to ${to}, which cannot use its data. Undo the change, or give the operator a new name to start it empty.`;
  }
  const slots = new Map(Object.entries(code.layout?.slots ?? {}));
  for (const [name, kind] of Object.entries(stored?.slots ?? {})) {
    const subject = `has the ${kind} slot ${JSON.stringify(name)}`;
    const migrate = "raise the version, with a migrate that moves the old slot's data or leaves it to be deleted.";
    if (slots.has(name) && slots.get(name) !== kind)
      return `${subject}, which is now a ${slots.get(name)}. Give the new slot another name, and ${migrate}`;
    if (!slots.has(name) && (code.version ?? 1) <= storedVersion)
      return `${subject}, which the code no longer has. Put it back, or ${migrate}`;
  }
  return undefined;
}
