import type { ValueCodec } from "@millrace/codec";
import type { Send } from "@millrace/shared";

/**
 * The way to one job, be it over gRPC or within this process. Each method makes a single attempt, and an error of the
 * kind `unavailable` means that another may succeed.
 */
export interface JobLink {
  readonly codec: ValueCodec;
  /** Resolves once there is a driver to ask. If it rejects, nothing was sent. */
  reach(): Promise<unknown>;
  /** Gives `false` if the inbox is full. */
  send(send: Send): Promise<boolean>;
  get(state: string, keys: readonly unknown[]): Promise<unknown[]>;
  entries(state: string): AsyncIterable<Iterable<[key: unknown, value: unknown]>>;
}
