import { readdirSync, type Dirent } from "node:fs";
import { isAbsence, unreadable } from "./file-facts.js";

/** A folder's entries. A folder that is not there has none. */
export function listFolder(path: string): Dirent[] {
  try {
    return readdirSync(path, { withFileTypes: true });
  } catch (error) {
    if (isAbsence(error)) return [];
    throw unreadable(path, error);
  }
}
