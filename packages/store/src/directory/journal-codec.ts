/**
 * The bytes of a manifest file: a header, a record that holds a whole manifest, and a record for each later change.
 *
 *     header  "millrace" | format: u32 | random id: 8 bytes | mark
 *     mark    confirmed length: u64 | CRC-32 of that length: u32
 *     record  CRC-32 of the rest: u32 | length of the JSON: u32 | a Change as JSON
 *
 * Numbers are little-endian. The mark moves only after a record is on disk, which tells a torn write from damage: what
 * lies beyond the confirmed length was never acknowledged and may be anything, and what lies before it must be perfect.
 */
import { randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";
import { formatVersion, NewerFormatError } from "../format.js";
import { applyChange, type Change, emptyJob, type JobState } from "../transitions.js";

const magic = "millrace";
export const markOffset = 20;
export const headerBytes = 32;
const frameBytes = 8;

export class DamageError extends Error {}

export interface Journal {
  readonly state: JobState;
  /** The header as it should be on disk, with a mark that covers every complete record. */
  readonly header: Buffer;
  /** Where the first record ends. */
  readonly snapshotEnd: number;
  /** Where the last whole record ends. */
  end: number;
}

export function encodeMark(confirmedLength: number): Buffer {
  const mark = Buffer.alloc(headerBytes - markOffset);
  mark.writeBigUInt64LE(BigInt(confirmedLength));
  mark.writeUInt32LE(crc32(mark.subarray(0, 8)), 8);
  return mark;
}

export function encodeRecord({ epoch, revision, fields, blobs }: Change): Buffer {
  const json = JSON.stringify({ epoch, revision, fields: [...fields], blobs: [...blobs] });
  const record = Buffer.allocUnsafe(frameBytes + Buffer.byteLength(json));
  record.writeUInt32LE(record.length - frameBytes, 4);
  record.write(json, frameBytes);
  record.writeUInt32LE(crc32(record.subarray(4)), 0);
  return record;
}

/** Encodes a new manifest file, with `state` as its only record. */
export function encodeJournal(state: JobState): { journal: Journal; bytes: Buffer } {
  const snapshot = encodeRecord(state);
  const end = headerBytes + snapshot.length;
  const header = Buffer.alloc(headerBytes);
  header.write(magic);
  header.writeUInt32LE(formatVersion, magic.length);
  randomBytes(8).copy(header, magic.length + 4);
  encodeMark(end).copy(header, markOffset);
  return { journal: { state, header, snapshotEnd: end, end }, bytes: Buffer.concat([header, snapshot]) };
}

/** `stored` is the file's header, and `body` is everything after it. */
export function decodeJournal(stored: Buffer, body: Buffer, path: string): Journal {
  if (stored.length < headerBytes || stored.toString("latin1", 0, magic.length) !== magic) {
    throw new DamageError(`${path} does not start as a manifest does`);
  }
  const version = stored.readUInt32LE(magic.length);
  if (version > formatVersion) throw new NewerFormatError(path, version);
  if (version < 1) throw new DamageError(`${path} has no format number`);

  const state = emptyJob();
  let snapshotEnd: number | undefined;
  let offset = 0;
  while (offset + frameBytes <= body.length) {
    const next = offset + frameBytes + body.readUInt32LE(offset + 4);
    if (next > body.length || crc32(body.subarray(offset + 4, next)) !== body.readUInt32LE(offset)) break;
    applyChange(state, JSON.parse(body.toString("utf8", offset + frameBytes, next)) as Change);
    offset = next;
    snapshotEnd ??= headerBytes + offset;
  }

  const end = headerBytes + offset;
  // The mark is written only after a complete record. So if the mark itself is torn, the whole file must be valid.
  const confirmedLength = decodeMark(stored.subarray(markOffset)) ?? headerBytes + body.length;
  if (snapshotEnd === undefined || end < confirmedLength) {
    throw new DamageError(`${path} is cut short or fails its checksum at byte ${end}`);
  }
  return { state, header: Buffer.concat([stored.subarray(0, markOffset), encodeMark(end)]), snapshotEnd, end };
}

function decodeMark(mark: Buffer): number | undefined {
  return crc32(mark.subarray(0, 8)) === mark.readUInt32LE(8) ? Number(mark.readBigUInt64LE()) : undefined;
}
