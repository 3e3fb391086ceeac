import { inRequests } from "@millrace/checkpoint";
import { shardOf } from "@millrace/codec";
import { asPair, operatorFailure, preview, type NodeOf, type WindowBounds } from "@millrace/shared";
import { decodePane } from "../operators/slice.js";
import type { TaskContext } from "../operators/task-context.js";
import { BlockBuilder } from "../shuffle/block-builder.js";
import { PaneTree } from "./pane-tree.js";
import { buildPartials } from "./partials.js";

/** A batch's place in a `PaneTree`. */
export function positionOf(time: number, { runsEveryMs }: NodeOf<"panes">, { zeroTime }: WindowBounds): number {
  return (time - zeroTime) / runsEveryMs!;
}

/**
 * Adds to `trees` every shard that this executor owns and `trees` lacks, from the window's panes in the store.
 *
 * It reads all of the panes and sorts their keys into shards again, because a pane does not record how many shards the
 * job had when it was written.
 */
export async function loadTrees(
  context: TaskContext,
  window: NodeOf<"panes">,
  bounds: WindowBounds,
  shards: number,
  trees: Map<number, PaneTree>,
): Promise<void> {
  const { windows, codec, key } = context;
  const panes = (await windows.committedPanes(window.stores.name))
    .filter(({ time }) => time > bounds.start)
    .sort((a, b) => a.time - b.time || a.partition - b.partition);
  const missing = windows.ownedShards.filter((shard) => !trees.has(shard));
  const builders = new Map(missing.map((shard) => [shard, new BlockBuilder()]));

  const addRecord = (record: unknown): void => {
    try {
      const pair = asPair(record);
      key.set(pair[0]);
      builders.get(shardOf(key.hash, shards))?.add(key.words, 0, key.length, key.hash, pair[1]);
    } catch (error) {
      throw operatorFailure(window, error, `the record ${preview(record)}`);
    }
  };
  const endBatch = (time: number): void => {
    for (const [shard, builder] of builders) {
      if (builder.count === 0) continue;
      trees.get(shard)!.add(positionOf(time, window, bounds), buildPartials(window, builder, codec));
    }
  };

  // The trees are in place while they fill, so that they count against the memory budget.
  for (const shard of missing) trees.set(shard, new PaneTree());
  try {
    let loaded = 0;
    for (const request of inRequests(panes)) {
      const blobs = await context.blobs.fetch(request.map(({ name }) => name));
      for (const [index, { name, time }] of request.entries()) {
        for (const records of decodePane(window.stores.name, name, blobs[index], codec)) records.forEach(addRecord);
        if (panes[++loaded]?.time !== time) endBatch(time);
      }
      context.holdMemory();
      await context.pause();
    }
  } catch (error) {
    for (const shard of missing) trees.delete(shard);
    throw error;
  }
}
