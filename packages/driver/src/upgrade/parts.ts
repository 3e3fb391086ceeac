import { createHash } from "node:crypto";
import { commitOf } from "@millrace/checkpoint";
import { isStateful, staticNodes, type BlobInfo, type Graph, type Node } from "@millrace/shared";
import { ownerOfField } from "../jobs/manifest-fields.js";

export type Stored = Readonly<Record<"fields" | "blobs", ReadonlyMap<string, string>>>;

/** Names are unique within each of these. */
export type Space = "operator" | "source" | "variable";

/** Something of a job under whose name the checkpoint files data. The manifest's `parts` field lists them. */
export interface Part {
  readonly kind: "state" | "window" | "inverse window" | "source" | "variable";
  readonly name: string;
  /** For one that is named by position, what it is counted among: `mapWithState` for `mapWithState-2`. */
  readonly family?: string;
  /** A source's kind. */
  readonly type?: string;
  /** Digests of its own code, and of all that feeds it, by which it is recognized at another position. */
  readonly marks?: readonly string[];
}

export interface StoredPart extends Part {
  /** `input` is what a receiver took in and no batch has read. */
  readonly holds: "nothing" | "data" | "input";
}

export function spaceOf({ kind }: Part): Space {
  return kind === "source" || kind === "variable" ? kind : "operator";
}

export function idOf(part: Part): string {
  return `${spaceOf(part)}/${part.name}`;
}

export function partsOf(graph: Graph): Part[] {
  const parts = new Map<string, Part>();
  const lineages = new Map<Node, string>();
  for (const node of staticNodes(graph)) {
    const own = digest([node.label, ...Object.entries(node).flatMap(codeOf)]);
    lineages.set(node, digest([own, ...node.parents.map((parent) => lineages.get(parent)!)]));
    const part = partOf(node, [own, lineages.get(node)!]);
    // An inverse window's state follows its panes, under the same name.
    if (part && !parts.has(idOf(part))) parts.set(idOf(part), part);
  }
  return [...parts.values(), ...graph.variables.map(({ name }): Part => ({ kind: "variable", name }))];
}

function partOf(node: Node, marks: readonly string[]): Part | undefined {
  if (node.kind === "panes")
    return {
      kind: node.incremental ? "inverse window" : "window",
      name: node.name,
      family: familyOf(node.name),
      marks,
    };
  const unnamed = (name: string, family: string): string | undefined =>
    familyOf(name) === family ? family : undefined;
  if (isStateful(node)) return { kind: "state", name: node.name, family: unnamed(node.name, node.label), marks };
  if (node.kind !== "source") return undefined;
  const type = node.source.kind;
  return { kind: "source", name: node.name, family: unnamed(node.name, type), type };
}

function codeOf([field, value]: [string, unknown]): string[] {
  return typeof value === "function" || field === "windowMs" ? [String(value as number)] : [];
}

function digest(texts: readonly string[]): string {
  return createHash("sha256").update(JSON.stringify(texts)).digest("base64").slice(0, 8);
}

function familyOf(name: string): string | undefined {
  return /^(.+?)-\d+(-\d+ms)?$/.exec(name)?.[1];
}

/** The parts of the code that ran last, and any others that the checkpoint has data of. */
export function storedParts({ fields, blobs }: Stored): StoredPart[] {
  const recorded = JSON.parse(fields.get("parts") ?? "[]") as Part[];
  const parts = new Map(recorded.map((part): [string, StoredPart] => [idOf(part), { ...part, holds: "nothing" }]));
  const { operators = [], emissions = [], batch = 0 } = commitOf(fields) ?? {};
  const note = (kind: Part["kind"], name: string, holds: StoredPart["holds"]): void => {
    const id = idOf({ kind, name });
    // A checkpoint without the field shows every operator that has run, but only those sources that have read.
    const counts = batch > 0 && kind !== "source" && kind !== "variable";
    const known = parts.get(id) ?? { kind, name, family: counts ? familyOf(name) : undefined, holds };
    parts.set(id, { ...known, holds: holds === "nothing" ? known.holds : holds });
  };
  const window = (name: string): Part["kind"] => (operators.includes(name) ? "inverse window" : "window");
  const infos = [...blobs.values()].map((info) => JSON.parse(info) as BlobInfo);

  for (const [name] of emissions) note(window(name), name, "nothing");
  for (const info of infos) if (info.kind === "pane") note(window(info.operator), info.operator, "data");
  for (const name of operators) note("state", name, "nothing");
  for (const field of fields.keys()) {
    const owner = ownerOfField(field);
    if (owner) note(owner.space, owner.name, "data");
  }
  for (const info of infos) {
    if (info.kind === "state") note("state", info.operator, "data");
    else if (info.kind === "journal") note("source", info.source, "input");
  }
  return [...parts.values()];
}
