import type { Client } from "@millrace/redis";
import type { JobKeys } from "./keys.js";
import { scripts } from "./scripts.js";

/**
 * Blobs are written in transactions of about this size. Redis buffers a whole transaction before it runs it, and checks
 * its memory limit only between transactions.
 */
const transactionBytes = 8 * 1024 * 1024;
/** Redis builds each reply completely in memory. With blobs of 8 MiB, this keeps a reply to 256 MiB. */
const blobsPerReply = 32;

/**
 * Sends all transactions at once, so that they share a round trip. It uses plain commands, to keep the blobs from being
 * copied into Lua.
 */
export async function writeBlobs(client: Client, keys: JobKeys, blobs: ReadonlyMap<string, Uint8Array>): Promise<void> {
  const groups: Map<string, Buffer>[] = [];
  let room = -1;
  for (const [name, bytes] of blobs) {
    if (bytes.length > room) {
      groups.push(new Map());
      room = transactionBytes;
    }
    // ioredis would write any other Uint8Array as text.
    groups.at(-1)!.set(name, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    room -= bytes.length;
  }
  // Wait for every transaction even if one fails, because the caller may reuse its buffers once this returns.
  const outcomes = await Promise.allSettled(groups.map((group) => writeGroup(client, keys, group)));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}

async function writeGroup(client: Client, keys: JobKeys, blobs: Map<string, Buffer>): Promise<void> {
  const replies = await client
    .multi()
    .hset(keys[3], blobs)
    // Send the script's source, not its hash. If Redis had not cached it, only the script would fail, and the write
    // before it would still happen.
    .eval(scripts.dropOrphans.source, keys.length, ...keys)
    .exec()
    .catch((error: Error & { previousErrors?: Error[] }) => {
      throw error.previousErrors?.[0] ?? error;
    });
  for (const [error] of replies ?? []) if (error) throw error;
}

export async function readBlobs(
  client: Client,
  keys: JobKeys,
  names: readonly string[],
): Promise<(Uint8Array | undefined)[]> {
  const blobs: (Uint8Array | undefined)[] = [];
  for (let start = 0; start < names.length; start += blobsPerReply) {
    const reply = await client.hmgetBuffer(keys[3], ...names.slice(start, start + blobsPerReply));
    // Replies are slices of the parser's shared buffer. A copy is aligned, and safe to keep or transfer.
    for (const bytes of reply) blobs.push(bytes === null ? undefined : new Uint8Array(bytes));
  }
  return blobs;
}
