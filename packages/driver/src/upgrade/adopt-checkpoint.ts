import { FORMAT_VERSION } from "@millrace/checkpoint";
import type { Logger } from "@millrace/runtime";
import type { CodeBlob, Graph, JobSpec, PieceCache } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { recordOf, specField } from "../jobs/job-record.js";
import type { DriverHost } from "../jobs/job-run-types.js";
import { holdings } from "../jobs/manifest-fields.js";
import type { ManifestChange, ManifestWriter } from "../jobs/manifest-writer.js";
import { checkLayouts } from "./check-layouts.js";
import { CODE_FIELD } from "./edits.js";
import { migrateState } from "./migrate-state.js";
import { changeFor } from "./moves.js";
import { planMoves } from "./plan-moves.js";
import { realign } from "./realign.js";
import { repartition } from "./repartition.js";
import { storePieces } from "./store-pieces.js";

export interface Adopter {
  readonly graph: Graph;
  readonly spec: JobSpec;
  /** The code, to be stored under `spec.bundle`. */
  readonly bundle?: Uint8Array;
  readonly pieceCache?: PieceCache;
  readonly store: Store;
  readonly log: Logger;
  readonly host: Pick<DriverHost, "setBusy">;
}

/**
 * Fits a checkpoint to the code that is about to run on it, or throws. All of that is staged together with the code
 * itself, so that after a crash the store has either the old code and the old checkpoint, or the new and the new.
 */
export async function adoptCheckpoint(
  manifest: ManifestWriter,
  { graph, spec, bundle, pieceCache, store, log, host }: Adopter,
): Promise<void> {
  const { moves, parts, code } = await planMoves(graph, spec, manifest, store);
  const layouts = checkLayouts(graph, manifest, moves);
  const held = holdings(manifest.fields);
  if (moves.size > 0) manifest.stage(changeFor(moves, manifest));
  manifest.stage(realign(graph.batchIntervalMs, manifest));
  manifest.stage(await migrateState(manifest, { graph, store, log, host, layouts }));

  const [from, to] = [manifest.commit?.partitions, graph.partitions];
  if (from !== undefined && to !== undefined && from !== to) {
    log.info(`Rewriting the state from ${from} partitions to ${to}`);
    manifest.stage(await repartition(store, manifest, to));
  }

  for (const { kind, name } of parts.filter(({ kind, isGone }) => isGone && kind !== "source" && kind !== "sink"))
    log.warn(`The checkpoint holds the ${kind} "${name}", which the job no longer has. It is kept, and not used.`);
  const stillHeld = holdings(manifest.fields);
  const inUse = parts.flatMap(({ kind, name, isGone }) => (kind === "source" && !isGone ? stillHeld.get(name) : []));
  for (const [name, advice] of held)
    if (!inUse.includes(advice)) log.warn(`The job no longer has the source "${name}". ${advice}`);
  manifest.stage({
    fields: [
      ["parts", JSON.stringify(parts)],
      [CODE_FIELD, code],
    ],
  });
  if (recordOf(manifest.fields)?.spec.submission?.id !== spec.submission?.id) {
    await storePieces(store, spec, pieceCache).catch(async (error: unknown) => {
      // The pieces that did fit would otherwise keep the store full for every other job.
      await manifest.collectNow();
      throw error;
    });
  }
  manifest.stage(registration(manifest, spec, bundle));
}

/** Records the job, with its code in place of any earlier code. */
function registration(manifest: ManifestWriter, spec: JobSpec, bundle: Uint8Array | undefined): ManifestChange {
  const fields = [["format", String(FORMAT_VERSION)] as const, specField(spec)];
  const earlier = recordOf(manifest.fields)?.spec;
  const blobs = new Map<string, CodeBlob | null>();
  for (const name of [earlier?.bundle ?? [], earlier?.pieces ?? []].flat()) blobs.set(name, null);
  for (const name of spec.pieces ?? []) blobs.set(name, { kind: "piece" });
  if (spec.bundle === undefined) return { fields, blobs };
  return { fields, blobs: blobs.set(spec.bundle, { kind: "bundle" }), contents: new Map([[spec.bundle, bundle!]]) };
}
