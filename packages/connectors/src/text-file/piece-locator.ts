import { dirname, join } from "node:path";
import { identityOf, statIfPresent } from "../files/file-facts.js";
import { listFolder } from "../files/list-folder.js";
import { OpenFile } from "../files/open-file.js";
import { changedFile, invisibleFile } from "./file-errors.js";
import type { Piece } from "./stored-forms.js";

/** Opens the file that holds a piece's bytes, also if it was renamed or archived after the plan was made. */
export class PieceLocator {
  /** Paths by identity from the last search, because files tend to be renamed many at a time. */
  private found = new Map<string, string>();

  open(piece: Piece): OpenFile {
    const file = this.search(piece);
    if (file) return file;
    throw statIfPresent(piece.path) ? changedFile(piece) : invisibleFile(piece);
  }

  finds(piece: Piece): boolean {
    const file = this.search(piece);
    file?.close();
    return file !== undefined;
  }

  private search(piece: Piece): OpenFile | undefined {
    const file = openHolding(piece, piece.path) ?? openHolding(piece, this.found.get(piece.identity));
    if (file) return file;
    this.found = filesNear(dirname(piece.path));
    return openHolding(piece, this.found.get(piece.identity));
  }
}

export function holdsPiece(file: OpenFile, { format, start, end, fingerprint }: Piece): boolean {
  return file.fingerprint(format === "gzip" ? 0 : start, end) === fingerprint;
}

function openHolding(piece: Piece, path: string | undefined): OpenFile | undefined {
  return path === undefined ? undefined : OpenFile.openIf(path, (file) => holdsPiece(file, piece));
}

/** The files in a folder and in the folders directly inside it, by identity. */
function filesNear(folder: string, found = new Map<string, string>(), descend = true): Map<string, string> {
  try {
    for (const { name } of listFolder(folder)) {
      const path = join(folder, name);
      const stats = statIfPresent(path);
      if (stats?.isFile()) found.set(identityOf(stats), path);
      else if (descend && stats?.isDirectory()) filesNear(path, found, false);
    }
  } catch {
    // An unreadable neighbour is not the problem to report: the caller names the file that it could not find.
  }
  return found;
}
