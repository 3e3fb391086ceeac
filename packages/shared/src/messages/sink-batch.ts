import { createHash } from "node:crypto";
import type { SinkBatch } from "../sink.js";
import type { Dispatch } from "./commands.js";

/** What a sink is told of its batch. Sinks store the writer, so how it is made must never change. */
export function sinkBatchOf(sink: string, { batch, identity, writers, directory }: Dispatch): SinkBatch {
  const name = writers.find(([each]) => each === sink)?.[1] ?? sink;
  const writer = `${identity}-${createHash("sha256").update(name).digest("hex").slice(0, 8)}`;
  return { ...batch, writer, directory };
}
