import {
  definitionError,
  operatorFailure,
  preview,
  promiseReturned,
  type Origin,
  type ShardStorage,
} from "@millrace/shared";
import { checkInteger, checkSyncFunction, type Untyped } from "./arguments.js";

/** Turns an operator's `migrate` into a function that rewrites one shard. */
export type ShardMigration = (origin: Origin, migrate: Untyped) => NonNullable<ShardStorage["migrateShard"]>;

/** Checks the options `version` and `migrate`, and gives their part of a stateful node's description. */
export function versionOf(
  origin: Origin,
  { version, migrate }: { readonly version?: unknown; readonly migrate?: unknown },
  migration: ShardMigration = migrateEachKey,
): Pick<ShardStorage, "version" | "migrateShard"> {
  if (migrate !== undefined && version === undefined)
    throw definitionError(origin, "migrate runs when the version rises, so give a version too, such as version: 2.");
  return {
    version: version === undefined ? 1 : checkInteger(origin, "version", version, 1, 2 ** 31 - 1),
    migrateShard:
      migrate === undefined
        ? undefined
        : migration({ ...origin, label: `migrate of ${origin.label}` }, checkSyncFunction(origin, migrate)),
  };
}

/** For an operator that stores one entry for each key. */
const migrateEachKey: ShardMigration = (origin, migrate) => (shard, from) => {
  for (const entry of shard.entries()) {
    const { key, state } = entry;
    try {
      const next = migrate(state, { key, from });
      if (next instanceof Promise) throw promiseReturned(next);
      if (next === undefined) entry.remove();
      else entry.replace(next);
    } catch (thrown) {
      throw operatorFailure(origin, thrown, `the key ${preview(key)}`);
    }
  }
};
