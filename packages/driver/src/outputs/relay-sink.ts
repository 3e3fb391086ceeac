import type { Logger } from "@millrace/runtime";
import { openGroup, operatorFailure, relayOf, sinkBatchOf, type Dispatch, type Output } from "@millrace/shared";
import type { Queries } from "./queries.js";
import type { HeldPartition } from "./remote-dataset.js";

/** How many partitions are requested ahead of the sink: enough to hide round trips, and few enough to bound memory. */
const PARTITIONS_AHEAD = 16;

/** Passes what the executors encode to a sink's relay. */
export async function relaySink(
  { output, partitions }: { readonly output: Output & { kind: "sink" }; readonly partitions: readonly HeldPartition[] },
  { dispatch, queries, log }: { readonly dispatch: Dispatch; readonly queries: Queries; readonly log: Logger },
): Promise<void> {
  try {
    await relayOf(output.sink)!.send(fetchChunks(partitions, queries), sinkBatchOf(output.name, dispatch), (message) =>
      log.warn({ sink: output.name }, message),
    );
  } catch (thrown) {
    // A lost executor is not the sink's failure. The caller reports it.
    if (!queries.failure) throw operatorFailure(output, thrown);
  }
}

async function* fetchChunks(partitions: readonly HeldPartition[], queries: Queries): AsyncGenerator<Uint8Array> {
  const ask = ({ executor, output, partition }: HeldPartition): Promise<Uint8Array | undefined> => {
    const group = queries.ask(executor, { kind: "chunks", output, partition });
    // If the sink stops early, nothing awaits this group, and its failure must not be an unhandled rejection.
    group.catch(() => {});
    return group;
  };
  const ahead = partitions.slice(0, PARTITIONS_AHEAD).map(ask);
  for (const [index, partition] of partitions.entries()) {
    for (let next = ahead.shift(); next;) {
      const { chunks, hasMore } = openGroup((await next)!);
      next = hasMore ? ask(partition) : undefined;
      yield* chunks;
    }
    const later = partitions[index + PARTITIONS_AHEAD];
    if (later) ahead.push(ask(later));
  }
}
