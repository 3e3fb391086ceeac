import type { Named, PaneBlob } from "../blob-info.js";
import type { Branch } from "../plan.js";
import type { Json } from "../source.js";
import type { SlotKind } from "../event-time/settings.js";
import type { MigratingShard } from "./migration.js";

/**
 * What a node tells the driver about itself. The planner, the schedule and the upgrade check read only this, so a new
 * operator needs no change in the driver.
 */
export interface Description {
  readonly flow: Flow;
  readonly stores?: Storage;
  /**
   * Set on a node that keeps data between batches, and so must take in each batch of its parents even if no output
   * reads it then. It is the time between those batches. Any other node runs only when something reads it.
   */
  readonly runsEveryMs?: number;
  readonly time?: AssignsTime | WaitsForTime;
}

/** Where a node gets its input, and how that must be partitioned. */
export type Flow =
  | SplitsFlow
  /**
   * It runs inside the tasks of its parent. `keepsKeys` promises that it changes no pair's key, which spares the next
   * keyed operator a shuffle. `keepsTimes` promises that each result has the event time of the record that it came from.
   */
  | { readonly kind: "inline"; readonly keepsKeys: boolean; readonly keepsTimes?: boolean }
  /** It does no work. Its partitions are those of its parents, one after another. */
  | { readonly kind: "parents" }
  /**
   * It has one task for each shard, which gets all pairs whose keys belong to that shard. Its readers get the branch
   * `emits`. `keepsKeys` promises that those records are pairs that have the keys which came in.
   */
  | { readonly kind: "by-key"; readonly emits: Branch; readonly keepsKeys: boolean }
  /** It has so many tasks, on any executors, and its parent's records are sent to them without regard to keys. */
  | { readonly kind: "spread"; readonly partitions: number }
  /** It does no work. Its records are another branch of its parent's stage. They are pairs, partitioned by key. */
  | { readonly kind: "branch"; readonly branch: Branch }
  /** It does no work. Its records are the `skipped` branches of all stages that it does not feed itself. */
  | { readonly kind: "skipped" }
  /** It emits nothing, and writes each batch of its parent to the store as panes. */
  | { readonly kind: "into-panes" }
  /**
   * It has one task for each shard, which keeps that shard's pairs of its parent's panes in memory. So it runs in each
   * batch that becomes a pane, gets that batch, and has `WindowBounds` as its split. It emits pairs with the same keys.
   */
  | { readonly kind: "panes-by-key" }
  /** Other nodes, which are built anew for each batch, do its work. */
  | { readonly kind: "expanded" };

/** The node reads input of its own, with one task for each split. */
export interface SplitsFlow {
  readonly kind: "splits";
  splitsFor(batch: BatchInput): readonly Json[];
  /** Its parent stores panes, and the batch that is about to become the newest pane follows the splits. */
  readonly endsWithNewPane?: boolean;
  /** Executors cache what they read, so each should get about the same stretch of the splits in every batch. */
  readonly cached?: boolean;
}

/** What the driver knows of the input of the batch that it is planning. */
export interface BatchInput {
  readonly time: number;
  splitsOf(source: string): readonly Json[];
  /** A window's stored batches that are later than `after`, up to and including `until`, oldest first. */
  panesOf(window: string, after: number, until: number): readonly Named<PaneBlob>[];
  lastEmissionOf(window: string): number;
}

/** What a node keeps in the checkpoint. It is filed under `name`, by which new code finds it again. */
export type Storage = PositionStorage | ShardStorage | PaneStorage | WatermarkStorage;

/** How far a source has been read. */
export interface PositionStorage {
  readonly kind: "positions";
  readonly name: string;
  /** Only a source of the same kind can use the positions. */
  readonly sourceKind: string;
}

/** State for each key, in one table for each shard. */
export interface ShardStorage {
  readonly kind: "shards";
  readonly name: string;
  readonly initialState: readonly (readonly [key: unknown, state: unknown])[];
  /** How long a key may go without a record. */
  readonly timeoutMs: number | undefined;
  /** The version of the state's shape. The default is 1. */
  readonly version?: number;
  /** Brings a shard from an older version to `version`. The driver calls it once for each shard, during an upgrade. */
  readonly migrateShard?: (shard: MigratingShard, from: number) => void;
  /** Set if each key has many entries, and not one value. */
  readonly layout?: Layout;
}

/** What gives the entries of a window, a join, `dedupe` or `process` their meaning. */
export interface Layout {
  /** Such as `tumbling(60000).count`. Code with another text cannot use the entries. */
  readonly text: string;
  /** The named slots that each key has. New code may add to them. */
  readonly slots?: Readonly<Record<string, SlotKind>>;
}

/** The recent batches of a stream, for a window. One stored partition of one batch is called a pane. */
export interface PaneStorage {
  readonly kind: "panes";
  readonly name: string;
  readonly windowMs: number;
  readonly slideMs: number;
  /** The window keeps a running total, so it reads each batch once more to take it out of the total. */
  readonly incremental: boolean;
}

/** How far a stream's event time has come. */
export interface WatermarkStorage {
  readonly kind: "watermark";
  readonly name: string;
}

/** The node gives records their event time, and has a watermark that follows those times. */
export interface AssignsTime {
  readonly kind: "assigns";
  readonly maxDelayMs: number;
  readonly idleAfterMs: number | undefined;
  readonly maxAheadMs: number;
}

/** The node keeps things until its watermark passes them. That watermark follows those of its timed inputs. */
export interface WaitsForTime {
  readonly kind: "waits";
  /** The parents, by index, whose records come with their event times. Without any, the node goes by batch time. */
  readonly timedInputs: readonly number[];
  /** How far a result's time may lie below the node's watermark. Its readers see a watermark that is lower by this. */
  readonly holdsBackMs: number;
}
