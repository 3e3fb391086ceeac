/**
 * MurmurHash3 (x86, 32 bits, seed 0) of a key of `length` bytes that starts at `words[at]` and is padded with zeros to
 * a whole word. It decides which shard holds a key, so it is part of the stored format.
 */
export function hashKey(words: Int32Array, at: number, length: number): number {
  let hash = 0;
  const end = at + (length >>> 2);
  for (let i = at; i < end; i++) {
    hash ^= scramble(words[i]!);
    hash = (Math.imul((hash << 13) | (hash >>> 19), 5) + 0xe6546b64) | 0;
  }
  if ((length & 3) !== 0) hash ^= scramble(words[end]!);
  hash ^= length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function scramble(word: number): number {
  const mixed = Math.imul(word, 0xcc9e2d51);
  return Math.imul((mixed << 15) | (mixed >>> 17), 0x1b873593);
}

/** The top 16 bits choose the shard, which leaves the low bits evenly spread for the shard's own table. */
export function shardOf(hash: number, shards: number): number {
  return Math.imul(hash >>> 16, shards) >>> 16;
}

/** How many 32-bit words hold `length` bytes. */
export function wordsFor(length: number): number {
  return (length + 3) >>> 2;
}
