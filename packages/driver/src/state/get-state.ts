import { chainOf, committedView, loadShard } from "@millrace/checkpoint";
import { asBuffer, EncodedKey, shardOf, ValueCodec } from "@millrace/codec";
import { MillraceError, UnstorableError, type Found, type Json } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { aboutKeys } from "./about-keys.js";
import { fromJson, NotState, parseExactly } from "./from-json.js";
import { Snapshot } from "./snapshot.js";
import { toJson } from "./to-json.js";

/** One key's state, and the batch at whose commit it was read. */
export type CommittedState = NonNullable<Found["answer"]>;

/** Where to look for a key: in the store and, if the caller is the leading driver, first in the executors' memory. */
export interface StateHolder {
  readonly store: Store;
  /** Asks the executor that has the key in memory. `undefined` means that no executor could answer. */
  lookUp?(job: string, operator: string, key: EncodedKey): Promise<CommittedState | undefined>;
}

/** The key and the value are in the form that `state export` prints. */
export type KeyState = { readonly batch: number; readonly key: Json } & (
  { readonly found: true; readonly value: Json } | { readonly found: false; readonly value?: undefined }
);

const codec = new ValueCodec([], "describe");

/**
 * A key's state at the job's last commit. `text` is what a person typed. It is taken as JSON and, if there is no such
 * key, as a string, so that `200` finds a status code as well as a word.
 */
export async function getState(holder: StateHolder, job: string, operator: string, text: string): Promise<KeyState> {
  const encoded = new EncodedKey();
  let missing: KeyState | undefined;
  let refusal = "";
  for (const read of [(): unknown => fromJson(parseExactly(text)), (): unknown => text]) {
    let key: unknown;
    try {
      encoded.set((key = read()));
    } catch (error) {
      if (!(error instanceof NotState || error instanceof UnstorableError)) throw error;
      refusal = error.message;
      continue;
    }
    const { batch, state } =
      (await holder.lookUp?.(job, operator, encoded)) ?? (await readKey(holder.store, job, operator, encoded));
    if (state !== undefined) {
      const value = typeof state === "number" ? state : codec.decode(asBuffer(state));
      return { batch, key: toJson(key), found: true, value: toJson(value) };
    }
    missing ??= { batch, key: toJson(key), found: false };
  }
  if (!missing) throw new MillraceError("usage", `That cannot be a key: ${refusal}.`);
  return missing;
}

/** Reads only the key's shard. */
async function readKey(store: Store, job: string, operator: string, key: EncodedKey): Promise<CommittedState> {
  const snapshot = await Snapshot.open(store, job);
  try {
    const { commit, blobs } = snapshot.stateOf(operator);
    const chain = chainOf(blobs, operator, shardOf(key.hash, commit.partitions));
    const table = await loadShard(chain, (names) => store.getBlobs(job, names));
    const state = aboutKeys(snapshot.manifest.fields, operator).layout
      ? committedView(table, codec, key.words, key.length)
      : table.committedState(key.words, key.length, key.hash);
    return { batch: commit.batch, state };
  } finally {
    await snapshot.close();
  }
}
