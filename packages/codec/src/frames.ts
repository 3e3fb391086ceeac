import { crc32 } from "node:zlib";
import { asBuffer, joinBytes } from "./bytes.js";

/**
 * A frame is a checksummed run of bytes: its length, a CRC-32 of that length and the payload, then the payload, padded
 * with zeros to 8 bytes. Frames can be joined end to end. Every blob and every parcel between executors is made of them.
 */
export const FRAME_HEADER_BYTES = 8;

/**
 * A frame whose payload of `length` bytes starts at `FRAME_HEADER_BYTES`. The caller writes all of it, then calls
 * `sealFrame`.
 */
export function allocateFrame(length: number): Buffer<ArrayBuffer> {
  const frame = Buffer.allocUnsafeSlow(FRAME_HEADER_BYTES + padded(length));
  frame.writeUInt32LE(length, 0);
  return frame.fill(0, FRAME_HEADER_BYTES + length);
}

export function sealFrame<Frame extends Buffer>(frame: Frame): Frame {
  frame.writeUInt32LE(checksum(frame), 4);
  return frame;
}

export function toFrame(parts: readonly Uint8Array[]): Buffer<ArrayBuffer> {
  const frame = allocateFrame(parts.reduce((sum, part) => sum + part.length, 0));
  let at = FRAME_HEADER_BYTES;
  for (const part of parts) {
    frame.set(part, at);
    at += part.length;
  }
  return sealFrame(frame);
}

/** The payloads, each aligned to 8 bytes, or `undefined` if anything is damaged. */
export function openFrames(input: Uint8Array): Buffer[] | undefined {
  const bytes = input.byteOffset % 8 === 0 ? asBuffer(input) : joinBytes([input]);
  const payloads: Buffer[] = [];
  let at = 0;
  do {
    if (at + FRAME_HEADER_BYTES > bytes.length) return undefined;
    const length = bytes.readUInt32LE(at);
    const end = at + FRAME_HEADER_BYTES + padded(length);
    if (end > bytes.length || checksum(bytes.subarray(at, end)) !== bytes.readUInt32LE(at + 4)) return undefined;
    payloads.push(bytes.subarray(at + FRAME_HEADER_BYTES, at + FRAME_HEADER_BYTES + length));
    at = end;
  } while (at < bytes.length);
  return payloads;
}

function checksum(frame: Buffer): number {
  const ofLength = crc32(frame.subarray(0, 4));
  return frame.length === FRAME_HEADER_BYTES ? ofLength : crc32(frame.subarray(FRAME_HEADER_BYTES), ofLength);
}

export function padded(length: number): number {
  return Math.ceil(length / 8) * 8;
}
