import { collectGarbage } from "@millrace/runtime/threads";

const COLLECT_BYTES = 2 * 1024 * 1024;

let relayedBytes = 0;

/**
 * Each parcel leaves several copies of itself behind in gRPC. The main thread allocates too little else for V8 to
 * collect its young generation, so 64 MB of them would gather and then force a full collection, at twenty times the cost.
 */
export function noteRelayed(bytes: number): void {
  relayedBytes += bytes;
  if (relayedBytes < COLLECT_BYTES) return;
  relayedBytes = 0;
  collectGarbage("young");
}
