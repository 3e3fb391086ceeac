import { readShards, type StoredBlob } from "../../packages/checkpoint/src/index.js";
import { ValueCodec } from "../../packages/codec/src/index.js";
import { callMetadata, dial, Reassembler, services, type StateChunk } from "../../packages/runtime/src/rpc/index.js";
import type { Cluster } from "./cluster.js";

/** An operator's keys and values at the last commit, read as `millrace state export` does but without a process. */
export async function committedState(
  cluster: Cluster,
  job: string,
  operator: string,
  address = cluster.address,
): Promise<[any, any][]> {
  const security = { token: cluster.token };
  const client = dial(services.Control, address, security);
  try {
    const chunks = client.readState({ job, operator }, callMetadata(security));
    const shards: [unknown, unknown][][] = [];
    for await (const shard of readShards(operator, blobsOf(chunks), new ValueCodec([]))) shards.push([...shard]);
    return shards.flat();
  } finally {
    client.close();
  }
}

async function* blobsOf(chunks: AsyncIterable<StateChunk>): AsyncGenerator<StoredBlob> {
  const reassembler = new Reassembler();
  for await (const chunk of chunks) {
    const bytes = reassembler.add(chunk);
    if (bytes) yield { shard: chunk.shard, name: chunk.blob, bytes };
  }
}
