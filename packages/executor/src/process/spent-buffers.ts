import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const COLLECT_BYTES = 2 * 1024 * 1024;

let relayedBytes = 0;
let collect: ((options: { type: "minor" }) => unknown) | undefined;

/**
 * Each parcel leaves several copies of itself behind in gRPC. The main thread allocates too little else for V8 to
 * collect its young generation, so 64 MB of them would gather and then force a full collection, at twenty times the cost.
 */
export function noteRelayed(bytes: number): void {
  relayedBytes += bytes;
  if (relayedBytes < COLLECT_BYTES) return;
  relayedBytes = 0;
  (collect ??= collector())({ type: "minor" });
}

/** The flag is put back, since a new thread can use Node's cached code only under the flags that Node started with. */
function collector(): NonNullable<typeof collect> {
  if (globalThis.gc) return globalThis.gc;
  setFlagsFromString("--expose-gc");
  const gc = runInNewContext("gc") as NonNullable<typeof collect>;
  setFlagsFromString("--no-expose-gc");
  return gc;
}
