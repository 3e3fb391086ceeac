import { asBuffer } from "@millrace/codec";
import type { Logger } from "@millrace/runtime";
import { operatorFailure, relayOf, sinkBatchOf, type Dispatch, type Output, type Receipts } from "@millrace/shared";
import type { Queries } from "./queries.js";
import type { HeldPartition } from "./remote-dataset.js";

/** How many chunks are requested ahead of the sink: enough to hide round trips, and few enough to bound memory. */
const CHUNKS_AHEAD = 32;

/** Passes what the executors have encoded to a sink's relay. `answers` say how many chunks each partition has. */
export async function relaySink(
  { output, partitions }: { readonly output: Output & { kind: "sink" }; readonly partitions: readonly HeldPartition[] },
  answers: readonly Uint8Array[],
  { dispatch, queries, log }: { readonly dispatch: Dispatch; readonly queries: Queries; readonly log: Logger },
): Promise<void> {
  const receipts = answers.flatMap((answer) => JSON.parse(asBuffer(answer).toString()) as Receipts);
  const counts = new Map(receipts.map(({ partition, receipt }) => [partition, receipt as number]));
  try {
    await relayOf(output.sink)!.send(
      fetchChunks(partitions, counts, queries),
      sinkBatchOf(output.name, dispatch),
      (message) => log.warn({ sink: output.name }, message),
    );
  } catch (thrown) {
    // A lost executor is not the sink's failure. The caller reports it.
    if (!queries.failure) throw operatorFailure(output, thrown);
  }
}

async function* fetchChunks(
  partitions: readonly HeldPartition[],
  counts: ReadonlyMap<number, number>,
  queries: Queries,
): AsyncGenerator<Uint8Array> {
  const ahead: Promise<Uint8Array | undefined>[] = [];
  for (const { executor, output, partition } of partitions) {
    for (let index = 0; index < counts.get(partition)!; index++) {
      const chunk = queries.ask(executor, { kind: "chunk", output, partition, index });
      // If the sink stops early, nothing awaits this chunk, and its failure must not be an unhandled rejection.
      chunk.catch(() => {});
      if (ahead.push(chunk) === CHUNKS_AHEAD) yield (await ahead.shift())!;
    }
  }
  while (ahead.length > 0) yield (await ahead.shift())!;
}
