import { asBuffer, ValueCodec } from "@millrace/codec";
import { isKind, MillraceError, type Json } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { CommittedStates, HashedKey } from "../jobs/key-lookups.js";
import { fromJson, NotState, parseExactly } from "./from-json.js";
import { hashedKey, KeyReader } from "./key-reader.js";
import { toJson } from "./to-json.js";

/** Where to look for a key: in the store, unless the caller is the leading driver, which has quicker ways. */
export interface StateHolder {
  readonly store: Store;
  readKeys?(job: string, operator: string, keys: readonly HashedKey[]): Promise<CommittedStates>;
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
  const stored = new KeyReader(holder.store);
  let missing: KeyState | undefined;
  let refusal = "";
  for (const read of [(): unknown => fromJson(parseExactly(text)), (): unknown => text]) {
    let key: unknown;
    let hashed: HashedKey;
    try {
      hashed = hashedKey((key = read()));
    } catch (error) {
      if (!(error instanceof NotState || isKind(error, "usage"))) throw error;
      refusal = error.message;
      continue;
    }
    const { batch, states } = await (holder.readKeys?.(job, operator, [hashed]) ??
      stored.readKeys(job, operator, [hashed]));
    const [state] = states;
    if (state !== undefined) {
      const value = typeof state === "number" ? state : codec.decode(asBuffer(state));
      return { batch, key: toJson(key), found: true, value: toJson(value) };
    }
    missing ??= { batch, key: toJson(key), found: false };
  }
  if (!missing) throw new MillraceError("usage", refusal);
  return missing;
}
