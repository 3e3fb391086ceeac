import { toFrame, type ValueCodec } from "@millrace/codec";
import { operatorFailure, preview, type NodeOf } from "@millrace/shared";
import type { PipelineExit } from "./pipeline-exit.js";
import { CHUNK_RECORDS, type TaskContext } from "./task-context.js";

/** Stores one partition of a batch for a window. Its blobs are frames, each of which holds an array of records. */
export function paneLeaf(context: TaskContext, origin: NodeOf<"panes">, partition: number): PipelineExit {
  let records: unknown[] = [];
  const frames: Buffer[] = [];
  const seal = (): void => {
    try {
      if (records.length > 0) frames.push(toFrame([context.codec.encodeList(records)]));
    } catch (error) {
      // Encoding a list does not tell which of its items was refused.
      for (const record of records) checkStorable(origin, record, context.codec);
      throw operatorFailure(origin, error, "a record");
    }
    records = [];
  };
  return {
    origin,
    leaf: {
      add(record) {
        if (records.push(record) >= CHUNK_RECORDS) seal();
      },
    },
    finish() {
      seal();
      if (frames.length === 0) return;
      const blob = Buffer.concat(frames);
      const { time } = context.batch;
      context.blobs.add({ kind: "pane", operator: origin.stores.name, time, partition, bytes: blob.length }, blob);
    },
  };
}

function checkStorable(origin: NodeOf<"panes">, record: unknown, codec: ValueCodec): void {
  try {
    codec.encode(record);
  } catch (error) {
    throw operatorFailure(origin, error, `the record ${preview(record)}`);
  }
}
