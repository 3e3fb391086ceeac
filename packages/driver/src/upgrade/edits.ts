// Tells whether a job has been edited since it last ran. If not, its unnamed parts are still in their places.
import { readFile } from "node:fs/promises";
import { fileOfOrigin, staticNodes, type Graph, type JobSpec } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { recordOf } from "../jobs/job-record.js";
import { digest, type Stored } from "./parts.js";

/** The manifest's field for a digest of the code that ran last. Format 1 has none, and records no address or sink either. */
export const CODE_FIELD = "code";

export interface Edit {
  /** What the field is to hold from now on. */
  readonly code: string;
  /** Unset if nothing shows it, which is so for a checkpoint of format 1 that `start()` wrote. */
  readonly isEdited: boolean | undefined;
  /** The bundle that wrote a checkpoint of format 1. */
  readonly oldText?: string;
}

export async function editOf(graph: Graph, spec: JobSpec, { fields }: Stored, store: Store): Promise<Edit> {
  const code = digest([spec.bundle ?? (await textOfProgram(graph)), ...(spec.pieces ?? []), paramsOf(spec)]);
  if (fields.has(CODE_FIELD)) return { code, isEdited: fields.get(CODE_FIELD) !== code };
  const old = recordOf(fields)?.spec;
  if (old?.bundle === undefined) return { code, isEdited: undefined };
  // Two releases make different bundles of the same file, so only the job's definition can be compared.
  const [bundle] = await store.getBlobs(graph.name, [old.bundle]);
  const oldText = new TextDecoder().decode(bundle);
  return { code, isEdited: !oldText.includes(graph.definition) || paramsOf(old) !== paramsOf(spec), oldText };
}

function paramsOf({ params }: JobSpec): string {
  return JSON.stringify(Object.entries(params).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A job inside a program has no bundle. Its code is its definition, and the files that declare its unnamed parts. */
async function textOfProgram(graph: Graph): Promise<string> {
  const origins = [
    ...staticNodes(graph).filter(({ stores }) => stores),
    ...graph.outputs.filter(({ kind }) => kind === "sink"),
  ];
  // Only parts of one kind can be taken for each other.
  const alike = origins.filter((origin) => origins.some((other) => other !== origin && other.label === origin.label));
  const files = new Set(graph.generatedNames.size === 0 ? [] : alike.flatMap((origin) => fileOfOrigin(origin) ?? []));
  // A source map can name a file that was not deployed.
  const texts = await Promise.all([...files].map((file) => readFile(file, "utf8").catch(() => "")));
  return JSON.stringify([graph.definition, ...texts]);
}
