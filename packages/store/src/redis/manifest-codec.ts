/** Converts manifests and updates to and from the arguments and replies of the Lua scripts. */
import type { Manifest, Update } from "../store.js";

export type ManifestReply = [revision: string, fields: string[], blobs: string[]];

/**
 * Most text is stored as it is. Text with a lone surrogate, which UTF-8 cannot hold, is stored as NUL followed by JSON.
 * So is text that starts with NUL, to keep the two forms apart.
 */
export function encodeText(text: string): string {
  return text.startsWith("\0") || /\p{Surrogate}/u.test(text) ? `\0${JSON.stringify(text)}` : text;
}

function decodeText(stored: string): string {
  return stored.startsWith("\0") ? (JSON.parse(stored.slice(1)) as string) : stored;
}

export function encodeUpdate({ epoch, from, to, fields, blobs }: Update): string[] {
  return [String(epoch), encodeText(from), encodeText(to)].concat(encodeEdits(fields), encodeEdits(blobs));
}

function encodeEdits(edits: ReadonlyMap<string, string | null>): string[] {
  const set: string[] = [];
  const deleted: string[] = [];
  for (const [name, value] of edits) {
    if (value === null) deleted.push(encodeText(name));
    else set.push(encodeText(name), encodeText(value));
  }
  return [String(set.length)].concat(set, String(deleted.length), deleted);
}

export function decodeManifest([revision, fields, blobs]: ManifestReply): Manifest {
  return { revision: decodeText(revision), fields: decodePairs(fields), blobs: decodePairs(blobs) };
}

function decodePairs(list: readonly string[]): Map<string, string> {
  const entries = new Map<string, string>();
  for (let index = 0; index < list.length; index += 2)
    entries.set(decodeText(list[index]!), decodeText(list[index + 1]!));
  return entries;
}
