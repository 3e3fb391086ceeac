import { createHash } from "node:crypto";
import { commitOf } from "@millrace/checkpoint";
import { staticNodes, type BlobInfo, type Graph, type Layout, type Node } from "@millrace/shared";
import { ownerOfField } from "../jobs/manifest-fields.js";

export type Stored = Readonly<Record<"fields" | "blobs", ReadonlyMap<string, string>>>;

/** Names are unique within each of these. */
export type Space = "operator" | "source" | "variable";

/** A state, window, source or variable: anything under whose name a checkpoint files data. The field `parts` lists them. */
export interface Part {
  readonly kind: "state" | "window" | "inverse window" | "watermark" | "source" | "variable";
  readonly name: string;
  /** Set if the user gave it no name. It is the generated name without its number: `mapWithState` for `mapWithState-2`. */
  readonly family?: string;
  /** A source's kind. */
  readonly type?: string;
  /** For the state of a window, a join, `dedupe` or `process`: what gives its entries their meaning. */
  readonly layout?: Layout;
  /** Two digests: of its own code, and of all code that feeds it. They show when an unnamed part has changed places. */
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
    const own = digest([node.label, ...codeOf(node)]);
    lineages.set(node, digest([own, ...node.parents.map((parent) => lineages.get(parent)!)]));
    const part = partOf(node, [own, lineages.get(node)!]);
    // An inverse window's state follows its panes, under the same name.
    if (part && !parts.has(idOf(part))) parts.set(idOf(part), part);
  }
  return [...parts.values(), ...graph.variables.map(({ name }): Part => ({ kind: "variable", name }))];
}

function partOf({ stores, label }: Node, marks: readonly string[]): Part | undefined {
  if (!stores) return undefined;
  const { name } = stores;
  const familyIfUnnamed = (family: string): string | undefined => (familyOf(name) === family ? family : undefined);
  switch (stores.kind) {
    case "panes":
      return { kind: stores.incremental ? "inverse window" : "window", name, family: familyOf(name), marks };
    case "shards":
      return { kind: "state", name, family: familyIfUnnamed(label), layout: stores.layout, marks };
    case "watermark":
      return { kind: "watermark", name, family: familyIfUnnamed(label), marks };
    case "positions":
      return { kind: "source", name, family: familyIfUnnamed(stores.sourceKind), type: stores.sourceKind };
  }
}

/** The text of the node's functions, and a window's length. Stored marks were made from exactly these. */
function codeOf(node: Node): string[] {
  const functions = Object.values(node).filter((value) => typeof value === "function");
  return [...functions, ...(node.stores?.kind === "panes" ? [node.stores.windowMs] : [])].map(String);
}

function digest(texts: readonly string[]): string {
  return createHash("sha256").update(JSON.stringify(texts)).digest("base64").slice(0, 8);
}

function familyOf(name: string): string | undefined {
  return /^(.+?)-\d+(-\d+ms)?$/.exec(name)?.[1];
}

export function recordedParts(fields: Stored["fields"]): Part[] {
  return JSON.parse(fields.get("parts") ?? "[]") as Part[];
}

/** The parts of the code that ran last, and any others that the checkpoint has data of. */
export function storedParts({ fields, blobs }: Stored): StoredPart[] {
  const recorded = recordedParts(fields);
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
    if (owner) note(owner.space === "operator" ? "watermark" : owner.space, owner.name, "data");
  }
  for (const info of infos) {
    if (info.kind === "state") note("state", info.operator, "data");
    else if (info.kind === "journal") note("source", info.source, "input");
  }
  return [...parts.values()];
}
