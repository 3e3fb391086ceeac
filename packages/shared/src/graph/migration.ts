/** One shard of stored state, while an upgrade rewrites it for a new version of its operator. */
export interface MigratingShard {
  /** The entries that the shard had when the migration began, in their order. */
  entries(): Iterable<MigratingEntry>;
  /** Sets an entry of this shard, whatever its key hashes to. A new key comes after all others. */
  set(key: unknown, state: unknown): void;
}

/** An entry stays as it is unless one of these methods is called. */
export interface MigratingEntry {
  readonly key: unknown;
  /** A decoded copy. */
  readonly state: unknown;
  /** The entry keeps its place in the shard's order, and its timeout. */
  replace(state: unknown): void;
  remove(): void;
}
