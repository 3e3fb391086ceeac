/** The rules that the memory and folder stores share. The scripts in `redis/lua` follow the same ones. */
import type { Manifest, Update, UpdateResult } from "./store.js";

export interface JobState {
  epoch: number;
  revision: string;
  readonly fields: Map<string, string>;
  readonly blobs: Map<string, string>;
}

type Edits = Iterable<readonly [name: string, value: string | null]>;

export interface Change {
  readonly epoch: number;
  readonly revision: string;
  readonly fields: Edits;
  readonly blobs: Edits;
}

export function emptyJob(): JobState {
  return { epoch: 0, revision: "", fields: new Map(), blobs: new Map() };
}

/** Returns a copy, which later changes to the state do not affect. */
export function manifestOf({ revision, fields, blobs }: JobState): Manifest {
  return { revision, fields: new Map(fields), blobs: new Map(blobs) };
}

/**
 * Returns `undefined` if the update should be applied now. Otherwise returns the result that the caller gets instead.
 */
export function verdictOn(update: Update, state: JobState): UpdateResult | undefined {
  if (state.epoch > update.epoch) return { kind: "fenced" };
  if (state.revision === update.to) return { kind: "applied" };
  return state.revision === update.from ? undefined : { kind: "diverged" };
}

export function changeOf({ epoch, to, fields, blobs }: Update): Change {
  return { epoch, revision: to, fields, blobs };
}

export function namedBy(update: Update): string[] {
  return [...update.blobs.keys()].filter((name) => update.blobs.get(name) !== null);
}

export function droppedBy(update: Update): string[] {
  return [...update.blobs.keys()].filter((name) => update.blobs.get(name) === null);
}

export function applyChange(state: JobState, change: Change): void {
  state.epoch = change.epoch;
  state.revision = change.revision;
  edit(state.fields, change.fields);
  edit(state.blobs, change.blobs);
}

function edit(entries: Map<string, string>, edits: Edits): void {
  for (const [name, value] of edits) {
    if (value === null) entries.delete(name);
    else entries.set(name, value);
  }
}

/**
 * The epoch for a caller that takes a free lease. A new epoch is at least the current time, so that epochs keep rising
 * even if the store has lost its data.
 */
export function nextEpoch(previous: number, held: number | undefined): number {
  return held !== undefined && held >= previous ? held : Math.max(previous + 1, Date.now());
}
