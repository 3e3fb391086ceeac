import { collectGarbage } from "@millrace/runtime/threads";

const COLLECT_BYTES = 2 * 1024 * 1024;

let relayedBytes = 0;

/**
 * Counts the shuffle bytes that pass through the main thread, and collects its young generation after every 2 MiB.
 *
 * gRPC leaves several dead copies of each parcel. The main thread allocates too little else to trigger a young
 * collection, so 64 MB of copies would pile up and force a full collection, which costs twenty times as much.
 */
export function noteRelayed(bytes: number): void {
  relayedBytes += bytes;
  if (relayedBytes < COLLECT_BYTES) return;
  relayedBytes = 0;
  collectGarbage("young");
}
