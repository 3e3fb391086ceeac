import { checkKeyCount, MillraceError, preview } from "@millrace/shared";
import type { JobLink } from "./job-link.js";
import { Patience } from "./patience.js";
import { Sender, type SendOptions } from "./sender.js";

/** What an application can do with a job, whether it runs in a cluster or in the same process. */
export interface JobHandle {
  /** Resolves once the records are in the store. From then on each counts once. It waits while the inbox is full. */
  send(inbox: string, records: readonly unknown[], options?: SendOptions): Promise<void>;
  /** The state of the operator with this name. Nothing checks the types that you give. */
  state<Value = unknown, Key = unknown>(name: string): StateHandle<Value, Key>;
}

export interface StateHandle<Value = unknown, Key = unknown> {
  /** The key's value at the last commit. */
  get(key: Key): Promise<Value | undefined>;
  /** The keys' values in their order, all at the same commit. */
  getMany(keys: readonly Key[]): Promise<(Value | undefined)[]>;
  /** Every key with its value, at one commit. */
  entries(): AsyncIterable<[key: Key, value: Value]>;
}

/** Several times what a standby needs to take over and resume a job. */
export const DEFAULT_TIMEOUT_MS = 30_000;

export function createJobHandle(link: JobLink, timeoutMs: number): JobHandle {
  const sender = new Sender(link, timeoutMs);
  return {
    send: (inbox, records, options) => sender.send(inbox, records, options),
    state<Value, Key>(name: string): StateHandle<Value, Key> {
      if (typeof name !== "string" || name === "")
        throw new MillraceError("usage", `state takes an operator's name, but got ${preview(name)}.`);
      const getMany = async (keys: readonly Key[]): Promise<(Value | undefined)[]> => {
        checkKeyCount(keys);
        return (await new Patience(timeoutMs).repeat(() => link.get(name, keys))) as (Value | undefined)[];
      };
      return {
        get: async (key) => (await getMany([key]))[0],
        getMany,
        entries: () => entriesOf(link, name, new Patience(timeoutMs)) as AsyncIterable<[Key, Value]>,
      };
    },
  };
}

/** Once an entry has been given, a new attempt would mix two commits, so a failure is then final. */
async function* entriesOf(link: JobLink, name: string, patience: Patience): AsyncGenerator<[unknown, unknown]> {
  let begun = false;
  for (;;) {
    try {
      for await (const entries of link.entries(name)) {
        for (const entry of entries) {
          begun = true;
          yield entry;
        }
      }
      return;
    } catch (error) {
      if (begun) throw error;
      await patience.afterFailure(error);
    }
  }
}
