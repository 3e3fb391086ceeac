import { lostBlob } from "@millrace/checkpoint";
import type { ValueCodec } from "@millrace/codec";
import { ABSENT, applyBlob, StateTable } from "@millrace/state";

interface ShardBlob {
  readonly shard: number;
  readonly name: string;
  readonly bytes: Uint8Array;
}

/**
 * An operator's keys and states, for tools that read a checkpoint without running its job. `blobs` come shard by shard,
 * and one shard is in memory at a time.
 */
export async function* readShards(
  operator: string,
  blobs: AsyncIterable<ShardBlob>,
  codec: ValueCodec,
): AsyncGenerator<Iterable<[key: unknown, state: unknown]>> {
  let current = { shard: -1, table: new StateTable(codec) };
  for await (const { shard, name, bytes } of blobs) {
    if (shard !== current.shard) {
      yield entriesOf(current.table);
      current = { shard, table: new StateTable(codec) };
    }
    if (!applyBlob(current.table, bytes)) throw lostBlob(`Shard ${shard} of "${operator}"`, name, bytes);
  }
  yield entriesOf(current.table);
}

function* entriesOf(table: StateTable): Generator<[unknown, unknown]> {
  for (let id = 0; id < table.keys.count; id++)
    if (table.kind(id) !== ABSENT) yield [table.keys.key(id), table.copy(id)];
}
