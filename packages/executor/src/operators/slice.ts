import { lostBlob } from "@millrace/checkpoint";
import { openFrames } from "@millrace/codec";
import type { NodeOf } from "@millrace/shared";
import type { Pipeline } from "./pipeline.js";
import type { Task } from "./task.js";

/** Reads the stored panes that the task's split names. */
export async function readSlice(node: NodeOf<"slice">, { context, split }: Task, onward: Pipeline): Promise<void> {
  const names = split as string[];
  const window = node.parents[0]!.stores!.name;
  for (const [index, blob] of (await context.blobs.fetch(names)).entries()) {
    const payloads = blob && openFrames(blob);
    if (!payloads) throw lostBlob(`The window "${window}"`, names[index]!, blob);
    for (const payload of payloads) onward.push(context.codec.decode(payload) as unknown[]);
  }
}
