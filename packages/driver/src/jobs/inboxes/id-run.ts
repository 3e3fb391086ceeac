// A run is a sorted table of ids, and is the same bytes in memory as in the store. An entry is 12 bytes of the id's
// SHA-256, and then the second at which it expires. Entries are in the order of their first four bytes. Numbers have
// their highest byte first.
import { createHash } from "node:crypto";

export const ENTRY_BYTES = 16;
const DIGEST_BYTES = 12;
/** An entry is sorted as one double: 32 bits of its digest, and then its place in these 21 bits. */
const PLACES = 2 ** 21;

/** An id's entry, without an expiry yet. */
export function entryOf(id: string): Buffer {
  return createHash("sha256").update(id, "utf16le").digest().subarray(0, ENTRY_BYTES);
}

export function setExpiry(entry: Buffer, time: number): void {
  entry.writeUInt32BE(Math.ceil(time / 1000), DIGEST_BYTES);
}

export function runHas(run: Buffer, entry: Buffer, now: number): boolean {
  const head = entry.readUInt32BE(0);
  let low = 0;
  for (let high = run.length / ENTRY_BYTES; low < high;) {
    const middle = (low + high) >>> 1;
    if (run.readUInt32BE(middle * ENTRY_BYTES) < head) low = middle + 1;
    else high = middle;
  }
  for (let at = low * ENTRY_BYTES; at < run.length && run.readUInt32BE(at) === head; at += ENTRY_BYTES)
    if (entry.compare(run, at, at + DIGEST_BYTES, 0, DIGEST_BYTES) === 0 && !hasExpired(run, at, now)) return true;
  return false;
}

/** Makes one run of those entries in `parts` that have not expired. There must be fewer than 2²¹. */
export function sortedRun(parts: readonly Buffer[], now: number): Buffer {
  const all = Buffer.concat(parts);
  const order = new Float64Array(all.length / ENTRY_BYTES);
  let count = 0;
  for (let at = 0; at < all.length; at += ENTRY_BYTES)
    if (!hasExpired(all, at, now)) order[count++] = all.readUInt32BE(at) * PLACES + at / ENTRY_BYTES;
  const run = Buffer.allocUnsafeSlow(count * ENTRY_BYTES);
  let to = 0;
  for (const key of order.subarray(0, count).sort()) {
    const from = (key % PLACES) * ENTRY_BYTES;
    for (let offset = 0; offset < ENTRY_BYTES; offset++) run[to++] = all[from + offset]!;
  }
  return run;
}

function hasExpired(run: Buffer, at: number, now: number): boolean {
  return run.readUInt32BE(at + DIGEST_BYTES) * 1000 < now;
}
