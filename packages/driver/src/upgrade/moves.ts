import { commitOf, stateVersions, versionsField, type CommitRecord } from "@millrace/checkpoint";
import type { BlobInfo } from "@millrace/shared";
import { ownerOfField } from "../jobs/manifest-fields.js";
import type { ManifestChange } from "../jobs/manifest-writer.js";
import type { Moves, Space, Stored } from "./parts.js";

/** Renames and deletes parts in the manifest. Blobs do not hold their owner's name, so none is rewritten. */
export function changeFor(moves: Moves, { fields, blobs }: Stored): ManifestChange {
  const nameOf = (space: Space, name: string): string | null => {
    const moved = moves.get(`${space}/${name}`);
    return moved === undefined ? name : moved;
  };
  const movePairs = <T>(space: Space, pairs: readonly (readonly [string, T])[]): [string, T][] =>
    pairs.flatMap(([name, value]): [string, T][] => {
      const to = nameOf(space, name);
      return to === null ? [] : [[to, value]];
    });

  // Deletions go first, since two parts may swap their names.
  const deleted: [string, null][] = [];
  const written: [string, string][] = [];
  for (const [field, value] of fields) {
    const owner = ownerOfField(field);
    const to = owner && nameOf(owner.space, owner.name);
    if (!owner || to === owner.name) continue;
    deleted.push([field, null]);
    if (typeof to === "string") written.push([owner.renamedTo(to), value]);
  }
  const commit = commitOf(fields);
  if (commit) {
    const operators = commit.operators.flatMap((name) => nameOf("operator", name) ?? []);
    const moved: CommitRecord = { ...commit, operators, emissions: movePairs("operator", commit.emissions) };
    written.push(["commit", JSON.stringify(moved)]);
  }
  if (fields.has("plan")) {
    const plan = JSON.parse(fields.get("plan")!) as { ranges: object };
    const ranges = Object.fromEntries(movePairs("source", Object.entries(plan.ranges)));
    written.push(["plan", JSON.stringify({ ...plan, ranges })]);
  }

  const described = [...blobs].flatMap(([blob, text]): [string, BlobInfo | null][] => {
    const info = JSON.parse(text) as BlobInfo;
    if (info.kind === "bundle" || info.kind === "piece") return [];
    const [space, from] =
      "source" in info ? (["source", info.source] as const) : (["operator", info.operator] as const);
    const to = nameOf(space, from);
    return to === from ? [] : [[blob, to === null ? null : { ...info, [space]: to }]];
  });
  return {
    fields: [...deleted, ...written, versionsField(movePairs("operator", [...stateVersions(fields)]))],
    blobs: described,
  };
}

/** What the manifest would hold after the moves. */
export function afterMoves(moves: Moves, stored: Stored): Stored {
  const { fields = [], blobs = [] } = changeFor(moves, stored);
  const patched = (
    before: ReadonlyMap<string, string>,
    changes: (readonly [string, string | null])[],
  ): Map<string, string> =>
    new Map([...new Map([...before, ...changes])].filter((entry): entry is [string, string] => entry[1] !== null));
  const described = [...blobs].map(([name, info]) => [name, info && JSON.stringify(info)] as const);
  return { fields: patched(stored.fields, [...fields]), blobs: patched(stored.blobs, described) };
}
