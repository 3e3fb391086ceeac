import { lostBlob } from "@millrace/checkpoint";
import { openFrames, type ValueCodec } from "@millrace/codec";
import type { NodeOf } from "@millrace/shared";
import type { Pipeline } from "./pipeline.js";
import type { Task } from "./task.js";

/** Reads the stored panes that the task's split names. */
export async function readSlice(node: NodeOf<"slice">, { context, split }: Task, onward: Pipeline): Promise<void> {
  const names = split as string[];
  const window = (node.parents[0] as NodeOf<"panes">).stores;
  const blobs = await context.windows.readPanes(window, names);
  context.holdMemory();
  names.forEach((name, index) => {
    for (const records of decodePane(window.name, name, blobs[index], context.codec)) onward.push(records);
  });
}

/** A pane's records, a chunk at a time. Throws if the blob is missing or damaged. */
export function* decodePane(
  window: string,
  name: string,
  blob: Uint8Array | undefined,
  codec: ValueCodec,
): Generator<unknown[]> {
  const payloads = blob && openFrames(blob);
  if (!payloads) throw lostBlob(`The window "${window}"`, name, blob);
  for (const payload of payloads) yield codec.decode(payload) as unknown[];
}
