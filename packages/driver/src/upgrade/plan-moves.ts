import { staticNodes, type Graph, type JobSpec, type Json, type RecognizingSource } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { recordedPlan } from "../jobs/batch/plan.js";
import { recordOf } from "../jobs/job-record.js";
import { storedPositions } from "../jobs/manifest-fields.js";
import { rangeOf } from "../jobs/sources/job-sources.js";
import { CODE_FIELD, editOf } from "./edits.js";
import { doubtsAboutSinks, sinksNamedBy } from "./format-1-sinks.js";
import { matchParts } from "./match-parts.js";
import { canTakeOver, partsOf, storedParts, type Moves, type Part, type Stored, type StoredPart } from "./parts.js";
import { partsAfter } from "./record-parts.js";

export interface Succession {
  readonly moves: Moves;
  /** What the fields `parts` and `code` are to hold. */
  readonly parts: readonly Part[];
  readonly code: string;
}

/** Works out which part of the checkpoint goes to which part of the code, or throws. It changes nothing. */
export async function planMoves(graph: Graph, spec: JobSpec, stored: Stored, store: Store): Promise<Succession> {
  const { submission } = spec;
  const code = partsOf(graph);
  const before = storedParts(stored).map((old) => withFamily(old, code));
  const edit = await editOf(graph, spec, stored, store);
  // Code that was accepted before has had its flags applied.
  if (submission && recordOf(stored.fields)?.spec.submission?.id === submission.id)
    return { moves: new Map(), parts: partsAfter(before, code, new Map()), code: edit.code };

  const flags = submission ?? { renames: [], drops: [] };
  const hasFlags = submission !== undefined;
  const isFormat1 = !stored.fields.has(CODE_FIELD) && stored.fields.has("identity");
  const told = isFormat1 ? sinksNamedBy(flags) : [];
  const doubts = isFormat1 && stored.fields.has("plan") ? doubtsAboutSinks(told, code, edit, hasFlags) : [];
  const recognizes = (part: Part, old: Part): boolean =>
    part.kind === "source" &&
    canTakeOver(part, old) &&
    (sourceNamed(graph, part.name).recognizes?.(positionsOf(old.name, stored), spec.directory) ?? false);
  const evidence = { hasFlags, isEdited: edit.isEdited, recognizes };
  const moves = matchParts(graph.name, [...before, ...told], code, flags, evidence, doubts);
  return { moves, parts: partsAfter([...before, ...told], code, moves), code: edit.code };
}

/** The earliest checkpoints have no field `parts`, so only a source's name shows that it was generated, and for what kind. */
function withFamily(old: StoredPart, code: readonly Part[]): StoredPart {
  if (old.kind !== "source" || old.type !== undefined) return old;
  const kind = old.name.replace(/-\d+$/, "");
  return kind !== old.name && code.some(({ type }) => type === kind) ? { ...old, family: kind } : old;
}

function sourceNamed(graph: Graph, name: string): Partial<RecognizingSource> {
  const sources = staticNodes(graph).filter((node) => node.kind === "source");
  return sources.find((node) => node.name === name)!.source as Partial<RecognizingSource>;
}

function positionsOf(source: string, { fields }: Stored): Map<string, Json> {
  // A source whose first batch is not committed has positions only in the plan.
  const planned = rangeOf(recordedPlan(fields)?.ranges ?? {}, source)?.advance ?? [];
  return new Map([...planned.filter(([, position]) => position !== null), ...storedPositions(fields, source)]);
}
