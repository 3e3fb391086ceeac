import type { NodeOf, WindowBounds } from "@millrace/shared";
import { combineBlocks, emitPairs } from "../operators/by-key.js";
import { Pipeline } from "../operators/pipeline.js";
import type { TaskContext } from "../operators/task-context.js";
import type { Task } from "../operators/task.js";
import { BlockBuilder } from "../shuffle/block-builder.js";
import { loadTrees, positionOf } from "./load-trees.js";
import { blocksOf, buildPartials, copyPartials } from "./partials.js";

/** A task that adds less than this leaves the check of the memory budget to the end of the attempt. */
const HOLD_BYTES = 64 * 1024;

/**
 * One shard's part in one batch of a reducing window. The task's blocks are the batch's own partial results. It also runs in the
 * batches between two emissions, so that the merging is spread over them.
 */
export async function reduceWindow(node: NodeOf<"reduceWindow">, task: Task): Promise<void> {
  const { context, stage, index: shard, blocks } = task;
  const { windows, batch } = context;
  const panes = node.parents[0] as NodeOf<"panes">;
  const bounds = task.split as WindowBounds;
  const trees = windows.treesOf(panes.stores.name, bounds.zeroTime);
  if (!trees.has(shard)) await loadTrees(context, panes, bounds, stage.tasks.length, trees);
  const tree = trees.get(shard)!;

  // The tree holds committed batches only, so an attempt that fails leaves nothing in it to undo.
  const position = positionOf(batch.time, panes, bounds);
  const before = tree.memoryBytes;
  tree.dropThrough(positionOf(bounds.start, panes, bounds));
  const pieces = tree.pieces(position, (earlier, later) => merge(context, node, earlier, later));
  const partials = blocks.length > 0 && batch.time > bounds.nextStart ? copyPartials(blocks) : undefined;
  windows.addOnCommit({ tree, position, partials, expiredThrough: positionOf(bounds.nextStart, panes, bounds) });
  if (tree.memoryBytes + (partials?.length ?? 0) > before + HOLD_BYTES) context.holdMemory();
  if (stage.records.length === 0) return;

  const onward = new Pipeline(context, stage.records, shard);
  emitPairs(combineBlocks(context, node, [...blocksOf(pieces), ...blocks]), onward);
  await onward.finish();
}

function merge(context: TaskContext, node: NodeOf<"reduceWindow">, earlier: Buffer, later: Buffer): Buffer {
  const merged = combineBlocks(context, node, blocksOf([earlier, later]));
  const builders = context.scratch.builders.take();
  const builder = (builders[0] ??= new BlockBuilder());
  merged.writeTo({ addKeyed: (words, at, length, hash, value) => builder.add(words, at, length, hash, value) });
  const partials = buildPartials(node, builder, context.codec);
  context.scratch.builders.giveBack(builders);
  merged.release();
  return partials;
}
