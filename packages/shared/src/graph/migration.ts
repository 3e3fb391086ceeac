import type { SlotKind } from "../event-time/settings.js";

/** One shard of stored state, while an upgrade rewrites it for a new version of its operator. */
export interface MigratingShard {
  /** The entries that the shard had when the migration began, in their order. */
  entries(): Iterable<MigratingEntry>;
  /**
   * For an operator with slots: each key, with the slots that are given and those that the stored layout has. Slots that
   * are not among those given are deleted when the loop moves on.
   */
  keysWithSlots(slots: Readonly<Record<string, SlotKind>>): Iterable<{ readonly key: unknown; readonly state: object }>;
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
