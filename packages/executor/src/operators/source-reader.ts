import { lostBlob } from "@millrace/checkpoint";
import { asBuffer, openFrames } from "@millrace/codec";
import {
  operatorFailure,
  preview,
  type BadInput,
  type Cursor,
  type EngineReadContext,
  type Json,
  type NodeOf,
  type Quota,
} from "@millrace/shared";
import type { Pipeline } from "./pipeline.js";
import type { TaskContext } from "./task-context.js";
import type { Task } from "./task.js";

type Chunk = readonly unknown[];

/** Records that were read from a split but lay beyond the quota. The next batch takes them, and need not read it again. */
interface Leftover {
  /** Where they belong, as JSON: the split, how many records of it precede them, and the id of the next batch. */
  readonly at: string;
  readonly chunks: readonly Chunk[];
}

const leftovers = new WeakMap<NodeOf<"source">, Leftover>();

export async function readSource(node: NodeOf<"source">, task: Task, onward: Pipeline): Promise<void> {
  const { context, dispatch, split } = task;
  const reader = new SourceReader(context, node, dispatch.directory);
  const push = (records: Chunk): Promise<void> => {
    task.countRecords(records.length);
    onward.push(records);
    return context.pause();
  };
  const quota = dispatch.quotas.find(([source]) => source === node.name)?.[1];
  if (quota) {
    const cursor = await reader.readQuota(split as Json[], quota, push);
    task.reachedCursor(node.name, cursor);
    context.time.stoppedAt(node.name, cursor.split);
  } else {
    context.time.beginSplit(node.name, task.index);
    for await (const records of reader.read(split!)) await push(records);
  }
}

/** Reads one source's splits for a task. */
class SourceReader {
  constructor(
    private readonly context: TaskContext,
    private readonly node: NodeOf<"source">,
    private readonly directory: string,
  ) {}

  async *read(split: Json, isFirstRead = true): AsyncGenerator<Chunk> {
    const { node } = this;
    try {
      for await (const chunk of node.source.read(split, this.readContext(isFirstRead))) {
        if (!Array.isArray(chunk))
          throw new TypeError(`read must yield arrays of records, but gave ${preview(chunk)}.`);
        yield chunk;
      }
    } catch (thrown) {
      throw operatorFailure(node, thrown);
    }
  }

  /** Reads on through `splits` until the quota is full, and tells where it stopped. */
  async readQuota(splits: readonly Json[], quota: Quota, push: (chunk: Chunk) => Promise<void>): Promise<Cursor> {
    const { id } = this.context.batch;
    let taken = 0;
    for (const [index, split] of splits.entries()) {
      let skip = index === 0 ? quota.skip : 0;
      if (taken === quota.take) return { split: index, skip, taken };
      const unreached: Chunk[] = [];
      this.context.time.beginSplit(this.node.name, index);
      for await (const chunk of this.takeLeftover(JSON.stringify([split, skip, id])) ?? this.readFrom(split, skip)) {
        const count = Math.min(chunk.length, quota.take - taken);
        if (count < chunk.length) unreached.push(count === 0 ? chunk : chunk.slice(count));
        if (count > 0) await push(chunk.slice(0, count));
        taken += count;
        skip += count;
      }
      if (unreached.length === 0) continue;
      leftovers.set(this.node, { at: JSON.stringify([split, skip, id + 1]), chunks: unreached });
      return { split: index, skip, taken };
    }
    return { split: splits.length, skip: 0, taken };
  }

  /** A leftover is used only once. Functions may change its records, so a second attempt reads the split again. */
  private takeLeftover(at: string): readonly Chunk[] | undefined {
    const leftover = leftovers.get(this.node);
    leftovers.delete(this.node);
    return leftover?.at === at ? leftover.chunks : undefined;
  }

  private async *readFrom(split: Json, skip: number): AsyncGenerator<Chunk> {
    for await (const chunk of this.read(split, skip === 0)) {
      if (skip < chunk.length) yield chunk.slice(Math.max(0, skip));
      skip -= chunk.length;
    }
  }

  /** Under `maxRate` a later batch may read a split again. Its flaws were reported by the batch that began it. */
  private readContext(reportsFlaws: boolean): EngineReadContext {
    const { context, node, directory } = this;
    const skip = (input: BadInput): void => void (reportsFlaws && context.skipped.inputFailed(node, input));
    return {
      directory,
      readBlocks: (ids) => this.readBlocks(ids),
      decode: (bytes) => context.codec.decode(asBuffer(bytes)),
      skip: context.graph.onRecordError === "skip" ? skip : undefined,
      warn: (message) => void (reportsFlaws && context.warnOfInput(message)),
    };
  }

  private async readBlocks(ids: readonly string[]): Promise<Uint8Array[]> {
    return (await this.context.blobs.fetch(ids)).map((blob, index) => {
      const payload = blob && openFrames(blob)?.[0];
      if (payload) return payload;
      throw lostBlob(`What "${this.node.name}" received`, ids[index]!, blob);
    });
  }
}
