import { closeSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { limits } from "@millrace/shared";
import type { ListedFile } from "./listing.js";

/** Joins the files' contents and cuts them into pieces. Throws if a file is missing, or is not of its listed size. */
export function* readPieces(folder: string, files: readonly ListedFile[]): Generator<Buffer> {
  let bytesLeft = files.reduce((sum, [, bytes]) => sum + bytes, 0);
  const newPiece = (): Buffer => Buffer.allocUnsafe(Math.min(bytesLeft, limits.filePieceBytes));
  let [piece, filled] = [newPiece(), 0];
  for (const [name, bytes] of files) {
    const path = join(folder, name);
    const file = openSync(path, "r");
    try {
      for (let offset = 0; offset < bytes;) {
        const read = readSync(file, piece, filled, Math.min(piece.length - filled, bytes - offset), offset);
        if (read === 0) throw new Error(`${path} has shrunk`);
        [offset, filled, bytesLeft] = [offset + read, filled + read, bytesLeft - read];
        if (filled < piece.length) continue;
        yield piece;
        [piece, filled] = [newPiece(), 0];
      }
      if (readSync(file, Buffer.alloc(1), 0, 1, bytes) > 0) throw new Error(`${path} has grown`);
    } finally {
      closeSync(file);
    }
  }
}
