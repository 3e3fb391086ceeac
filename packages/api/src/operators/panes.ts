import type { BatchInput, Combiner, Node, NodeOf, Origin, PaneStorage } from "@millrace/shared";

export interface WindowShape {
  /** What the window's batches are filed under. */
  readonly name: string;
  /** Whether the user gave that name. */
  readonly named: boolean;
  readonly parentSlideMs: number;
  readonly windowMs: number;
  readonly slideMs: number;
}

/** All batches in the window, or those that have entered or left it since it last emitted. */
type SliceRange = "window" | "arriving" | "departing";

const PANE_BYTES_PER_TASK = 1024 * 1024;

/** Stores each batch of `parent` for as long as the window needs it. */
export function storePanes(origin: Origin, parent: Node, shape: WindowShape, incremental: boolean): NodeOf<"panes"> {
  const { name, windowMs, slideMs, parentSlideMs } = shape;
  return {
    ...origin,
    kind: "panes",
    parents: [parent],
    flow: { kind: "into-panes" },
    stores: { kind: "panes", name, windowMs, slideMs, incremental },
    runsEveryMs: parentSlideMs,
  };
}

export function slice(origin: Origin, panes: NodeOf<"panes">, range: SliceRange): Node {
  const splitsFor = (batch: BatchInput): string[][] => paneSplits(batch, panes.stores, range);
  const flow = {
    kind: "splits",
    splitsFor,
    endsWithNewPane: range !== "departing",
    cached: range === "window",
  } as const;
  return { ...origin, kind: "slice", parents: [panes], flow };
}

/** Reduces by key all of the pairs in the window. */
export function reduceWindow(origin: Origin, panes: NodeOf<"panes">, reduce: Combiner["mergeCombiners"]): Node {
  return { ...origin, kind: "reduceWindow", parents: [panes], flow: { kind: "panes-by-key" }, mergeCombiners: reduce };
}

/** The names of the stored panes that lie in the range, grouped into tasks of about equal size. */
function paneSplits(batch: BatchInput, window: PaneStorage, range: SliceRange): string[][] {
  const start = batch.time - window.windowMs;
  const lastEmission = batch.lastEmissionOf(window.name);
  const [after, until] = {
    window: [start, Infinity],
    arriving: [Math.max(start, lastEmission), Infinity],
    departing: [-Infinity, Math.min(start, lastEmission)],
  }[range] as [number, number];

  const splits: string[][] = [];
  let room = 0;
  for (const { name, bytes } of batch.panesOf(window.name, after, until)) {
    if (room <= 0) {
      splits.push([]);
      room = PANE_BYTES_PER_TASK;
    }
    splits.at(-1)!.push(name);
    room -= bytes;
  }
  return splits;
}
