import { openFrames, ownerTextOf, Section, sectionOf } from "@millrace/codec";
import { encodeBase, MAX_BLOB_BYTES } from "../entries/encode-table.js";
import { EntryBuffer } from "../entries/entry-buffer.js";
import { EntryReader } from "../entries/entry-reader.js";
import { fetchChain, loadShard, type Chain, type FetchBlobs } from "../load-shard.js";

/**
 * Gives the blobs of a shard in which each imported key has only the entries of its last view. Adding those to the chain
 * would not do, since the entries that the key had before would stay.
 */
export async function replaceKeys(stored: Chain, imported: Chain, fetch: FetchBlobs): Promise<Buffer[]> {
  const blobs: Uint8Array[] = encodeBase(await loadShard(stored, fetch));
  for await (const { bytes } of fetchChain(imported, fetch)) blobs.push(bytes);

  const lastReplaced = new Map<string, number>();
  for (const { reader, owner, index } of entriesIn(blobs))
    if (sectionOf(reader.words[reader.start + 1]!) === Section.replaces) lastReplaced.set(owner, index);

  const result: Buffer[] = [];
  const buffer = new EntryBuffer();
  for (const { reader, owner, index } of entriesIn(blobs)) {
    if (index > (lastReplaced.get(owner) ?? -1)) buffer.copy(reader);
    if (buffer.bytes >= MAX_BLOB_BYTES) result.push(buffer.take());
  }
  return buffer.bytes > 0 ? [...result, buffer.take()] : result;
}

function* entriesIn(blobs: readonly Uint8Array[]): Generator<{ reader: EntryReader; owner: string; index: number }> {
  let index = 0;
  for (const payload of blobs.flatMap((blob) => openFrames(blob)!)) {
    const reader = new EntryReader(payload);
    while (reader.next()) yield { reader, owner: ownerTextOf(reader.words, reader.start + 1), index: index++ };
  }
}
