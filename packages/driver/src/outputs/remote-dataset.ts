import { asBuffer, type ValueCodec } from "@millrace/codec";
import { SENT_AHEAD, type Dataset, type PartitionResult } from "@millrace/shared";
import type { Queries } from "./queries.js";

/** A partition of an output's records, and the executor that holds it. */
export type HeldPartition = PartitionResult & { readonly executor: string };

const CHUNK_RECORDS = 2048;
/** How many chunks are requested ahead of the reader: enough to hide round trips, and few enough to bound memory. */
const CHUNKS_AHEAD = 8;

/** An output's records, fetched from the executors that hold them as they are read. */
export function remoteDataset(partitions: readonly HeldPartition[], queries: Queries, codec: ValueCodec): Dataset {
  const allRecords = partitions.reduce((sum, { count }) => sum + count, 0);
  return {
    count: allRecords,
    async *chunks(wanted = Infinity) {
      const ahead: Promise<Uint8Array | undefined>[] = [];
      let [readRecords, readBytes] = [0, 0];
      const next = async (): Promise<unknown[]> => {
        const bytes = asBuffer((await ahead.shift())!);
        const records = codec.decode(bytes) as unknown[];
        readRecords += records.length;
        readBytes += bytes.length;
        if (readRecords === allRecords && readBytes <= SENT_AHEAD.bytes) queries.readOutputs.add(partitions[0]!.output);
        return records;
      };
      let left = wanted;
      for (const { executor, output, partition, count: total, records } of partitions) {
        for (let from = 0; from < total && left > 0; from += CHUNK_RECORDS) {
          const count = Math.min(CHUNK_RECORDS, total - from, left);
          left -= count;
          const query = { kind: "read", output, partition, from, count } as const;
          const chunk = records && count === total ? Promise.resolve(records) : queries.ask(executor, query);
          // If the reader stops early, nothing awaits this chunk, and its failure must not be an unhandled rejection.
          chunk.catch(() => {});
          if (ahead.push(chunk) === CHUNKS_AHEAD) yield await next();
        }
      }
      while (ahead.length > 0) yield await next();
    },
  };
}
