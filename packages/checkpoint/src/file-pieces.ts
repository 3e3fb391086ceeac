import { createHash } from "node:crypto";
import { MillraceError } from "@millrace/shared";

/** The files that a job ships are cut into pieces, and each piece is a blob that is stored under its hash. */
export function pieceName(piece: Uint8Array): string {
  return `piece-${createHash("sha256").update(piece).digest("hex")}`;
}

export function isPieceName(name: string): boolean {
  return /^piece-[0-9a-f]{64}$/.test(name);
}

interface BlobReader {
  getBlobs(job: string, names: readonly string[]): Promise<(Uint8Array | undefined)[]>;
}

/** Reads a piece from the store. One that does not match its hash counts as missing. */
export async function findPiece(store: BlobReader, job: string, name: string): Promise<Uint8Array | undefined> {
  const [piece] = await store.getBlobs(job, [name]);
  return piece && pieceName(piece) === name ? piece : undefined;
}

export async function readPiece(store: BlobReader, job: string, name: string): Promise<Uint8Array> {
  const piece = await findPiece(store, job, name);
  if (piece) return piece;
  throw lostPiece(job);
}

export function lostPiece(job: string): MillraceError {
  return new MillraceError("corrupt", `The stored files of job "${job}" are missing or damaged. Submit the job again.`);
}
