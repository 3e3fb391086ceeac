import {
  BASE_LEVEL,
  blobsOfKind,
  chainOf,
  rewriteShard,
  stateVersionOf,
  stateVersions,
  versionsField,
  type CommitRecord,
} from "@millrace/checkpoint";
import { ValueCodec } from "@millrace/codec";
import type { Logger } from "@millrace/runtime";
import {
  isStateful,
  MillraceError,
  operatorFailure,
  preview,
  shardStorages,
  staticNodes,
  type BlobInfo,
  type Graph,
  type Layout,
  type StatefulNode,
} from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { DriverHost } from "../jobs/job-run-types.js";
import type { ManifestChange, ManifestWriter } from "../jobs/manifest-writer.js";
import type { Stored } from "./parts.js";

interface Migration {
  readonly node: StatefulNode;
  /** The version that the stored state has. */
  readonly from: number;
}

export interface Migrator {
  readonly graph: Graph;
  readonly store: Store;
  readonly log: Logger;
  readonly host: Pick<DriverHost, "setBusy">;
  /** The stored layout of each operator. */
  readonly layouts: ReadonlyMap<string, Layout | undefined>;
}

/** The operators whose stored state is older than their code. Throws if one of them cannot use its state. */
export function migrationsFor(graph: Graph, { fields, blobs }: Stored): Migration[] {
  const withData = new Set(blobsOfKind(blobs, "state").map(({ operator }) => operator));
  const migrations = staticNodes(graph)
    .filter(isStateful)
    .map((node) => ({ node, from: stateVersionOf(fields, node.stores.name) }))
    .filter(({ node: { stores }, from }) => withData.has(stores.name) && from !== (stores.version ?? 1));
  for (const { node, from } of migrations) {
    const { name, version = 1, migrateShard } = node.stores;
    if (version > from && migrateShard) continue;
    const cure =
      version > from
        ? "Give the operator a migrate function that returns each key's new state."
        : `Versions only rise. To go back, give the operator version ${from + 1}, and a migrate that restores the old shape.`;
    throw new MillraceError(
      "refused",
      `The state ${JSON.stringify(name)} of job "${graph.name}" has version ${from}, and the code has version ${version}. ${cure}`,
    );
  }
  return migrations;
}

/**
 * Writes the state of every operator whose version has risen as new blobs, and returns the change that switches to them
 * and records the code's versions. The old blobs stay in force until that change is written.
 */
export async function migrateState(manifest: ManifestWriter, migrator: Migrator): Promise<ManifestChange> {
  const versions = shardStorages(staticNodes(migrator.graph)).map(({ name, version = 1 }) => [name, version] as const);
  const recorded = versionsField([...stateVersions(manifest.fields), ...versions]);
  const migrations = migrationsFor(migrator.graph, manifest);
  if (migrations.length === 0) return { fields: [recorded] };

  const blobs = new Map<string, BlobInfo | null>();
  try {
    for (const migration of migrations) await migrateOperator(manifest, migrator, migration, blobs);
  } catch (error) {
    await manifest.collectNow();
    throw error;
  }
  // A new attempt id tells executors that no shard which they may still hold is current.
  const commit: CommitRecord = { ...manifest.commit!, token: `${manifest.id}-migration` };
  return { fields: [recorded, ["commit", JSON.stringify(commit)]], blobs };
}

/** Rewrites one shard at a time, and notes in `blobs` which blobs to drop and which to add. */
async function migrateOperator(
  manifest: ManifestWriter,
  { graph, store, log, host, layouts }: Migrator,
  { node, from }: Migration,
  blobs: Map<string, BlobInfo | null>,
): Promise<void> {
  const { name: operator, version, migrateShard } = node.stores;
  log.info(`Migrating the state ${JSON.stringify(operator)} from version ${from} to ${version}`);
  const { batch, partitions } = manifest.commit!;
  const codec = new ValueCodec(graph.classes);
  const stored = blobsOfKind(manifest.blobs, "state");
  let [entriesBefore, blobsAfter] = [0, 0];
  for (let shard = 0; shard < partitions; shard++) {
    const chain = chainOf(stored, operator, shard);
    if (chain.length === 0) continue;
    const base = await rewriteShard(chain, (names) => store.getBlobs(manifest.job, names), {
      codec,
      storedSlots: layouts.get(operator)?.slots ?? {},
      change(entries, count) {
        entriesBefore += count;
        host.setBusy(true);
        try {
          migrateShard!(entries, from);
        } finally {
          host.setBusy(false);
        }
      },
      refuse(key, error) {
        throw operatorFailure(node, error, `the state that migrate gave for the key ${preview(key)}`);
      },
    });
    for (const { name } of chain) blobs.set(name, null);
    for (const [part, bytes] of base.entries()) {
      const name = manifest.newBlobName();
      await manifest.putBlobs(new Map([[name, bytes]]));
      blobs.set(name, { kind: "state", operator, shard, batch, part, level: BASE_LEVEL, bytes: bytes.length });
      blobsAfter++;
    }
  }
  // Slots are changed in place, so there a forgotten `return` cannot delete anything.
  if (entriesBefore === 0 || blobsAfter > 0 || node.stores.layout) return;
  throw new MillraceError(
    "refused",
    `migrate would delete every key of the state ${JSON.stringify(operator)}, so nothing was changed. ` +
      `It must return the new state, even if it changed the old one in place. To start empty, use --drop-state or a new name.`,
  );
}
