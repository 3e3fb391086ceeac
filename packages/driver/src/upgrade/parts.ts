import { createHash } from "node:crypto";
import { commitOf } from "@millrace/checkpoint";
import { staticNodes, type BlobInfo, type Graph, type Layout, type Node, type Source } from "@millrace/shared";
import { recordedPlan } from "../jobs/batch/plan.js";
import { ownerOfField } from "../jobs/manifest-fields.js";

export type Stored = Readonly<Record<"fields" | "blobs", ReadonlyMap<string, string>>>;

/** Names are unique within each of these. */
export type Space = "operator" | "source" | "sink" | "variable";

/** A state, window, source, sink or variable: anything under whose name data is filed. The field `parts` lists them. */
export interface Part {
  readonly kind: "state" | "window" | "inverse window" | "watermark" | "source" | "sink" | "variable";
  readonly name: string;
  /** Set if the user gave it no name. It is the generated name without its number: `mapWithState` for `mapWithState-2`. */
  readonly family?: string;
  /** A source's or a sink's kind. */
  readonly type?: string;
  /** For the state of a window, a join, `dedupe` or `process`: what gives its entries their meaning. */
  readonly layout?: Layout;
  /** Two digests: of its own code, and of all code that feeds it. They show when an unnamed part has changed places. */
  readonly marks?: readonly string[];
  /** The names of the sources that feed an operator or a window. */
  readonly sources?: readonly string[];
  /** Digests of a source's or a sink's `address`, sorted. An address that a user wrote might hold a password. */
  readonly addresses?: readonly string[];
  /** The name from which a sink's `writer` is made. It stays the same when the sink gets another name. */
  readonly writer?: string;
  /** The code that ran last no longer had it. */
  readonly isGone?: boolean;
}

export interface StoredPart extends Part {
  /** `input` is what a receiver took in and no batch has read. A sink holds `data` while a batch is not committed. */
  readonly holds: "nothing" | "data" | "input";
}

/** The new name of each stored part that changes, by its id, or `null` for one that is deleted. */
export type Moves = ReadonlyMap<string, string | null>;

export function canTakeOver(part: Part, old: Part): boolean {
  const type = old.type ?? (old.kind === "source" ? old.family : undefined);
  return part.kind === old.kind && part.layout?.text === old.layout?.text && (type === undefined || part.type === type);
}

export function spaceOf({ kind }: Part): Space {
  return kind === "source" || kind === "sink" || kind === "variable" ? kind : "operator";
}

export function idOf(part: Part): string {
  return `${spaceOf(part)}/${part.name}`;
}

export function partsOf(graph: Graph): Part[] {
  const parts = new Map<string, Part>();
  const lineages = new Map<Node, string>();
  const feeds = new Map<Node, string[]>();
  for (const node of staticNodes(graph)) {
    const own = digest([node.label, ...codeOf(node)]);
    lineages.set(node, digest([own, ...node.parents.map((parent) => lineages.get(parent)!)]));
    const sources = [...new Set(node.parents.flatMap((parent) => feeds.get(parent)!))];
    feeds.set(node, node.kind === "source" ? [node.name] : sources);
    const part = partOf(node, [own, lineages.get(node)!]);
    // An inverse window's state follows its panes, under the same name.
    if (!part || parts.has(idOf(part))) continue;
    const more =
      node.kind === "source" ? { addresses: addressesOf(node.source), marks: [String(node.maxRate)] } : { sources };
    parts.set(idOf(part), { ...part, ...more });
  }
  for (const output of graph.outputs) {
    if (output.kind !== "sink") continue;
    const { name, sink, parent } = output;
    const marks = [lineages.get(parent)!];
    const part: Part = { kind: "sink", name, family: familyOf(name), type: sink.kind, marks };
    parts.set(idOf(part), { ...part, addresses: addressesOf(sink) });
  }
  // A name that only looks generated was given, which is how a user says in the code which part is which. A window may
  // have its length after the generated name.
  const isGenerated = (part: Part): boolean =>
    [idOf(part), idOf(part).replace(/-\d+ms$/, "")].some((id) => graph.generatedNames.has(id));
  return [
    ...[...parts.values()].map((part) => (isGenerated(part) ? part : { ...part, family: undefined })),
    ...graph.variables.map(({ name }): Part => ({ kind: "variable", name })),
  ];
}

function addressesOf({ address }: Pick<Source<unknown>, "address">): string[] | undefined {
  const all = [...new Set([address].flat())];
  // A user's source or sink may have a property of that name for a purpose of its own.
  if (all.length === 0 || !all.every((each) => typeof each === "string")) return undefined;
  return all.map((each) => digest([each])).sort();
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

export function digest(texts: readonly string[]): string {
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
  const plan = recordedPlan(fields);
  // Sinks may have written a planned batch, so it must run again with the same input, and they must know it again.
  for (const [name, { splits }] of Object.entries(plan?.ranges ?? {}))
    if (splits.length > 0) note("source", name, "data");
  for (const { kind, name } of plan ? recorded : []) if (kind === "sink") note(kind, name, "data");
  for (const info of infos) {
    if (info.kind === "state") note("state", info.operator, "data");
    else if (info.kind === "ids") note("source", info.source, "data");
  }
  for (const info of infos) if (info.kind === "journal") note("source", info.source, "input");
  return [...parts.values()];
}
