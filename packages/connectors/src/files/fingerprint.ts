// Short hashes by which bytes are recognised later. Checkpoints store them, so they must never change.
import { createHash } from "node:crypto";

export const edgeBytes = 1024;
export const firstLineBytes = 256;

/** The parts of a range that its fingerprint covers: its first and last KiB, or all of a range of up to 2 KiB. */
export function edgesOf(start: number, end: number): (readonly [start: number, end: number])[] {
  if (end - start <= 2 * edgeBytes) return [[start, end]];
  return [
    [start, start + edgeBytes],
    [end - edgeBytes, end],
  ];
}

/** The SHA-256 of the parts, as 16 characters of base64url. */
export function fingerprintOf(parts: readonly Buffer[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("base64url").slice(0, 16);
}

/** The fingerprint of a text's bytes up to its first LF, or of its first 256. Unset while it has neither. */
export function firstLineOf(start: Buffer): string | undefined {
  const end = start.subarray(0, firstLineBytes).indexOf(0x0a) + 1 || firstLineBytes;
  return start.length < end ? undefined : fingerprintOf([start.subarray(0, end)]);
}
