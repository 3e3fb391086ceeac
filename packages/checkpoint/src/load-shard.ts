import { isEntryHeader, ValueCodec } from "@millrace/codec";
import type { MillraceError, Named, StateBlob } from "@millrace/shared";
import { ABSENT, StateTable } from "@millrace/state";
import { applyBlob } from "./entries/apply-blob.js";
import { keyViewsOf } from "./key-views/read-view.js";
import { lostBlob } from "./manifest.js";

/** The blobs of one shard of one operator, in the order in which they apply: a base, then its deltas. */
export type Chain = readonly Named<StateBlob>[];

/** Reads blobs of one job from its store. A blob that is not there gives `undefined`. */
export type FetchBlobs = (names: readonly string[]) => Promise<(Uint8Array | undefined)[]>;

export interface StoredBlob {
  readonly shard: number;
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** About how much one request asks for, so that a long chain takes few requests and a large one little memory. */
const FETCH_BYTES = 16 * 1024 * 1024;
const FETCH_BLOBS = 2000;

/** The chain's blobs, in order. Throws if one is missing, or is not of the size that the manifest records. */
export async function* fetchChain(chain: Chain, fetch: FetchBlobs): AsyncGenerator<StoredBlob> {
  for (const request of inRequests(chain)) {
    const found = await fetch(request.map(({ name }) => name));
    for (const [position, { operator, shard, name, bytes: size }] of request.entries()) {
      const bytes = found[position];
      if (bytes?.length !== size) throw lostShard(operator, shard, name, bytes);
      yield { shard, name, bytes };
    }
  }
}

/**
 * Replays the chain on a table, and returns the table. The default table knows none of the job's classes, which is
 * enough for a caller that handles the values as bytes. After a failure the table must not be used.
 */
export async function loadShard(
  chain: Chain,
  fetch: FetchBlobs,
  table = new StateTable(new ValueCodec([])),
): Promise<StateTable> {
  for await (const blob of fetchChain(chain, fetch)) loadBlob(table, chain[0]!.operator, blob);
  return table;
}

/**
 * An operator's decoded keys and states, for tools that read a checkpoint without running its job. `blobs` must come
 * shard by shard. Only one shard is in memory at a time.
 */
export async function* readShards(
  operator: string,
  blobs: AsyncIterable<StoredBlob>,
  codec: ValueCodec,
): AsyncGenerator<Iterable<[key: unknown, state: unknown]>> {
  let current = { shard: -1, table: new StateTable(codec) };
  for await (const blob of blobs) {
    if (blob.shard !== current.shard) {
      yield keysAndStates(current.table);
      current = { shard: blob.shard, table: new StateTable(codec) };
    }
    loadBlob(current.table, operator, blob);
  }
  yield keysAndStates(current.table);
}

function loadBlob(table: StateTable, operator: string, { shard, name, bytes }: StoredBlob): void {
  if (!applyBlob(table, bytes)) throw lostShard(operator, shard, name, bytes);
}

function* keysAndStates(table: StateTable): Generator<[unknown, unknown]> {
  const { keys } = table;
  if (keys.count > 0 && isEntryHeader(keys.keyWords(0)[keys.keyStart(0)]!)) return yield* keyViewsOf(table);
  for (let id = 0; id < keys.count; id++) if (table.kind(id) !== ABSENT) yield [keys.key(id), table.copy(id)];
}

/** Groups blobs, in order, into requests of a moderate size. */
export function inRequests<Blob extends { readonly bytes: number }>(blobs: readonly Blob[]): Blob[][] {
  const requests: Blob[][] = [];
  let room = 0;
  for (const blob of blobs) {
    if (room <= 0 || requests.at(-1)!.length === FETCH_BLOBS) {
      requests.push([]);
      room = FETCH_BYTES;
    }
    requests.at(-1)!.push(blob);
    room -= blob.bytes;
  }
  return requests;
}

function lostShard(operator: string, shard: number, name: string, found: Uint8Array | undefined): MillraceError {
  return lostBlob(`Shard ${shard} of "${operator}"`, name, found);
}
